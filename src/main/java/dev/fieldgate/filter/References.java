package dev.fieldgate.filter;

import static java.util.Objects.requireNonNull;

import graphql.language.Directive;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.Node;
import graphql.language.VariableReference;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** The fragments, variables and directives that some nodes use, directly or through fragments. */
final class References {
    private final Map<String, FragmentDefinition> defined;
    private final Map<String, FragmentDefinition> fragments = new LinkedHashMap<>();
    private final Set<String> variables = new HashSet<>();
    private final Set<String> directives = new HashSet<>();

    References(Map<String, FragmentDefinition> defined) {
        this.defined = defined;
    }

    void add(Node<?> node) {
        if (node instanceof VariableReference variable) {
            variables.add(variable.getName());
        } else if (node instanceof Directive directive) {
            directives.add(directive.getName());
        } else if (node instanceof FragmentSpread spread && !fragments.containsKey(spread.getName())) {
            FragmentDefinition fragment = requireNonNull(defined.get(spread.getName()));
            fragments.put(spread.getName(), fragment);
            add(fragment);
        }
        for (Node<?> child : node.getChildren()) {
            add(child);
        }
    }

    Collection<FragmentDefinition> fragments() {
        return fragments.values();
    }

    Set<String> variables() {
        return variables;
    }

    Set<String> directives() {
        return directives;
    }
}
