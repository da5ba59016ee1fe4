package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import graphql.language.BooleanValue;
import graphql.language.Directive;
import graphql.language.DirectivesContainer;
import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.language.VariableReference;
import graphql.schema.GraphQLObjectType;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The specification's CollectFields, for all the types that an object may have at once. graphql-java's normalized
 * operation won't do: it lists fields that can't run, where fragments nest or a {@code __typename} shares a key, and
 * its effort has no bound.
 */
final class FieldCollection {
    /** One selection of a field, and the places in {@link #types} of those that it applies to. */
    private record Use(Field field, BitSet types) {}

    /** The selections that one object type merges under one response key. */
    record Merged(GraphQLObjectType type, List<Field> fields) {}

    private final PreparedOperation prepared;
    private final ObjectNode variables;
    private final List<GraphQLObjectType> types;
    private final IntConsumer spend;
    private final Map<String, List<Use>> byKey = new LinkedHashMap<>();
    private final Map<String, BitSet> conditions = new HashMap<>();
    private final Map<String, BitSet> spreadOn = new HashMap<>();
    private boolean selects;

    /** @param spend told the steps that are about to be taken; it may refuse by throwing */
    FieldCollection(
            PreparedOperation prepared, ObjectNode variables, List<GraphQLObjectType> types, IntConsumer spend) {
        this.prepared = prepared;
        this.variables = variables;
        this.types = types;
        this.spend = spend;
    }

    void add(SelectionSet selections) {
        BitSet all = new BitSet();
        all.set(0, types.size());
        walk(selections, all);
    }

    /** Whether any field runs, be it only {@code __typename}. */
    boolean selectsAny() {
        return selects;
    }

    /** In the order in which their keys first appear, without {@code __typename}. */
    List<Merged> merged() {
        List<Merged> merged = new ArrayList<>();
        for (List<Use> uses : byKey.values()) {
            BitSet any = new BitSet();
            uses.forEach(use -> any.or(use.types()));
            for (int type = any.nextSetBit(0); type >= 0; type = any.nextSetBit(type + 1)) {
                merged.add(merge(uses, type));
            }
        }
        return merged;
    }

    private Merged merge(List<Use> uses, int type) {
        spend.accept(uses.size());
        List<Field> fields = new ArrayList<>(1);
        for (Use use : uses) {
            if (use.types().get(type)) {
                fields.add(use.field());
            }
        }
        return new Merged(types.get(type), fields);
    }

    private void walk(SelectionSet selections, BitSet scope) {
        if (scope.isEmpty()) {
            return;
        }
        spend.accept(selections.getSelections().size());
        for (Selection<?> selection : selections.getSelections()) {
            if (isIncluded((DirectivesContainer<?>) selection)) {
                take(selection, scope);
            }
        }
    }

    private void take(Selection<?> selection, BitSet scope) {
        if (selection instanceof InlineFragment inline) {
            walk(inline.getSelectionSet(), narrowed(scope, inline.getTypeCondition()));
        } else if (selection instanceof FragmentSpread spread) {
            FragmentDefinition fragment = requireNonNull(prepared.fragments().get(spread.getName()));
            BitSet done = spreadOn.computeIfAbsent(spread.getName(), name -> new BitSet());
            BitSet fresh = narrowed(scope, fragment.getTypeCondition());
            fresh.andNot(done);
            done.or(fresh);
            walk(fragment.getSelectionSet(), fresh);
        } else if (selection instanceof Field field) {
            selects = true;
            if (!field.getName().equals("__typename")) {
                byKey.computeIfAbsent(field.getResultKey(), key -> new ArrayList<>(1))
                        .add(new Use(field, scope));
            }
        }
    }

    /** Always a copy. */
    private BitSet narrowed(BitSet scope, @Nullable TypeName condition) {
        BitSet narrowed = (BitSet) scope.clone();
        if (condition != null) {
            narrowed.and(conditions.computeIfAbsent(condition.getName(), this::typesThatAre));
        }
        return narrowed;
    }

    private BitSet typesThatAre(String name) {
        Set<String> members = prepared.schema().objectTypeNamesOf(name);
        spend.accept(types.size());
        BitSet matching = new BitSet();
        for (int index = 0; index < types.size(); index++) {
            matching.set(index, members.contains(types.get(index).getName()));
        }
        return matching;
    }

    private boolean isIncluded(DirectivesContainer<?> selection) {
        for (Directive directive : selection.getDirectives()) {
            boolean skips = directive.getName().equals("skip");
            if ((skips || directive.getName().equals("include")) && conditionOf(directive) == skips) {
                return false;
            }
        }
        return true;
    }

    private boolean conditionOf(Directive directive) {
        Value<?> condition = requireNonNull(directive.getArgument("if")).getValue();
        return condition instanceof VariableReference variable
                ? variables.path(variable.getName()).booleanValue()
                : ((BooleanValue) condition).isValue();
    }
}
