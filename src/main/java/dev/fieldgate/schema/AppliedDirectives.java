package dev.fieldgate.schema;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import graphql.language.Directive;
import graphql.language.DirectiveDefinition;
import graphql.language.EnumValueDefinition;
import graphql.language.FieldDefinition;
import graphql.language.InputValueDefinition;
import graphql.language.Node;
import graphql.language.SDLDefinition;
import graphql.language.TypeDefinition;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLNamedOutputType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Every directive that the SDL applies, declared or not, by the coordinate that it stands on. */
public final class AppliedDirectives {
    private final Map<String, List<AppliedDirective>> byPlace = new HashMap<>();
    private final Map<String, DirectiveDefinition> declarations = new HashMap<>();
    private final LinkedNames names;

    AppliedDirectives(List<SDLDefinition<?>> definitions) {
        names = new LinkedNames(definitions);
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof DirectiveDefinition declaration) {
                declarations.put(declaration.getName(), declaration);
            }
        }
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof TypeDefinition<?> type) {
                index(type);
            }
        }
    }

    public List<AppliedDirective> on(String coordinate) {
        return byPlace.getOrDefault(coordinate, List.of());
    }

    public Stream<AppliedDirective> all() {
        return byPlace.values().stream().flatMap(List::stream);
    }

    /** Those on the field, its type, that type's interfaces, their same field, and the field's return type. */
    public List<AppliedDirective> around(GraphQLObjectType type, GraphQLFieldDefinition field) {
        Set<String> places = new LinkedHashSet<>();
        places.add(type.getName() + "." + field.getName());
        places.add(type.getName());
        for (GraphQLNamedOutputType shared : type.getInterfaces()) {
            places.add(shared.getName());
            places.add(shared.getName() + "." + field.getName());
        }
        places.add(GraphQLTypeUtil.unwrapAll(field.getType()).getName());
        List<AppliedDirective> found = new ArrayList<>(0);
        places.forEach(place -> found.addAll(on(place)));
        return found;
    }

    private void index(TypeDefinition<?> type) {
        add(type.getName(), type.getDirectives());
        for (Node<?> child : type.getChildren()) {
            if (child instanceof FieldDefinition field) {
                String place = type.getName() + "." + field.getName();
                add(place, field.getDirectives());
                field.getInputValueDefinitions()
                        .forEach(argument -> add(place + "(" + argument.getName() + ":)", argument.getDirectives()));
            } else if (child instanceof InputValueDefinition input) {
                add(type.getName() + "." + input.getName(), input.getDirectives());
            } else if (child instanceof EnumValueDefinition value) {
                add(type.getName() + "." + value.getName(), value.getDirectives());
            }
        }
    }

    private void add(String place, List<Directive> directives) {
        for (Directive directive : directives) {
            byPlace.computeIfAbsent(place, key -> new ArrayList<>(1))
                    .add(new AppliedDirective(names.original(directive.getName()), argumentsOf(directive), place));
        }
    }

    private ObjectNode argumentsOf(Directive directive) {
        ObjectNode args = Json.object();
        DirectiveDefinition declaration = declarations.get(directive.getName());
        if (declaration != null) {
            declaration.getInputValueDefinitions().stream()
                    .filter(argument -> argument.getDefaultValue() != null)
                    .forEach(argument -> args.set(argument.getName(), Literals.toJson(argument.getDefaultValue())));
        }
        directive
                .getArguments()
                .forEach(argument -> args.set(argument.getName(), Literals.toJson(argument.getValue())));
        return args;
    }
}
