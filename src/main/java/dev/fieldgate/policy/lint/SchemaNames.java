package dev.fieldgate.policy.lint;

import dev.fieldgate.error.Nearest;
import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLFieldsContainer;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLInterfaceType;
import graphql.schema.GraphQLNamedSchemaElement;
import graphql.schema.GraphQLNamedType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The names that a policy's input can hold under one schema, and what is wrong with any other. */
final class SchemaNames {
    private final GraphQLSchema graph;
    private final Map<String, GraphQLFieldDefinition> fields = new TreeMap<>();

    SchemaNames(Schema schema) {
        graph = schema.graph();
        for (GraphQLNamedType type : graph.getAllTypesAsList()) {
            if (type instanceof GraphQLObjectType object && !type.getName().startsWith("__")) {
                object.getFieldDefinitions()
                        .forEach(field -> fields.put(type.getName() + "." + field.getName(), field));
            }
        }
        for (GraphQLFieldDefinition field :
                List.of(graph.getIntrospectionSchemaFieldDefinition(), graph.getIntrospectionTypeFieldDefinition())) {
            fields.put(graph.getQueryType().getName() + "." + field.getName(), field);
        }
    }

    /** By coordinate. */
    Map<String, GraphQLFieldDefinition> fields() {
        return fields;
    }

    /** Whether it names a field of any kind of type. */
    boolean exists(String coordinate) {
        String[] parts = coordinate.split("\\.", 2);
        return parts.length == 2 && membersOf(parts[0]).contains(parts[1]);
    }

    /** Whether a text that may be anything, such as a scope or a file's name, is close enough to be meant for a field. */
    boolean resembles(String coordinate) {
        String[] parts = coordinate.split("\\.", 2);
        GraphQLType type = graph.getType(parts[0]);
        if (type == null) {
            String meant = Nearest.to(parts[0], graph.getTypeMap().keySet());
            return meant != null
                    && Character.isUpperCase(coordinate.charAt(0))
                    && parts[1].length() > 3
                    && exists(meant + "." + parts[1]);
        }
        return isRoot(type) || (parts[1].length() > 4 && Nearest.to(parts[1], membersOf(parts[0])) != null);
    }

    /** As {@link #flawOfField}, for an entry of a role table, in which {@code *} is any text. */
    @Nullable
    String flawOfPattern(String text) {
        if (!text.contains("*")) {
            return flawOfField(text);
        }
        Pattern pattern = Pattern.compile(Pattern.quote(text).replace("*", "\\E.*\\Q"));
        return fields.keySet().stream().anyMatch(pattern.asMatchPredicate())
                ? null
                : text + " matches no field of the schema";
    }

    @Nullable
    String flawOfRoot(String coordinate) {
        return fields.containsKey(coordinate)
                        && !isRoot(graph.getType(coordinate.split("\\.", 2)[0]))
                ? coordinate + " is no root field: look for it in field.parents"
                : flawOfField(coordinate);
    }

    /** Why no entry of {@code input.fields} has this coordinate; null if one can. */
    @Nullable
    String flawOfField(String coordinate) {
        if (coordinate.contains("*")) {
            return coordinate + " equals no coordinate: only fieldgate.by_role reads * as any text";
        }
        if (fields.containsKey(coordinate)) {
            return null;
        }
        if (!exists(coordinate)) {
            return missing(coordinate);
        }
        return graph.getType(coordinate.split("\\.", 2)[0]) instanceof GraphQLInterfaceType
                ? coordinate
                        + " is an interface's field, and input.fields has only those of the object types that implement it"
                : coordinate + " is an input field: look for it in field.inputs";
    }

    @Nullable
    String flawOfInput(String coordinate) {
        if (!exists(coordinate)) {
            return missing(coordinate);
        }
        return graph.getType(coordinate.split("\\.", 2)[0]) instanceof GraphQLInputObjectType
                ? null
                : coordinate + " is not a field of an input object, and field.inputs lists only those";
    }

    /** @param key {@code type}, {@code returns} or {@code name} */
    @Nullable
    String flawOfPart(String key, String value) {
        Collection<String> known = key.equals("name")
                ? fields.values().stream().map(GraphQLFieldDefinition::getName).collect(Collectors.toSet())
                : graph.getTypeMap().keySet();
        if (key.equals("type") && known.contains(value) && !(graph.getType(value) instanceof GraphQLObjectType)) {
            return value + " is no object type, and field.type is always the object type that a field runs on";
        }
        if (known.contains(value) || value.equals("__typename")) {
            return null;
        }
        return "the schema has no " + (key.equals("name") ? "field " : "type ") + value + hint(value, known, "");
    }

    static String hint(String name, Collection<String> known, String prefix) {
        String nearest = Nearest.to(name, known);
        return nearest == null ? "" : "; did you mean " + prefix + nearest + "?";
    }

    private boolean isRoot(@Nullable GraphQLType type) {
        return type != null
                && Stream.of(graph.getQueryType(), graph.getMutationType(), graph.getSubscriptionType())
                        .anyMatch(type::equals);
    }

    private String missing(String coordinate) {
        String[] parts = coordinate.split("\\.", 2);
        if (coordinate.endsWith(".__typename")) {
            return coordinate + " is never in input.fields: __typename needs no permit";
        }
        boolean knownType = parts.length == 2 && graph.getType(parts[0]) != null;
        return coordinate + " is not in the schema"
                + (knownType
                        ? hint(parts[1], membersOf(parts[0]), parts[0] + ".")
                        : hint(coordinate, fields.keySet(), ""));
    }

    private List<String> membersOf(String typeName) {
        GraphQLType type = graph.getType(typeName);
        Stream<? extends GraphQLNamedSchemaElement> members = Stream.empty();
        if (type instanceof GraphQLFieldsContainer container) {
            members = container.getFieldDefinitions().stream();
        } else if (type instanceof GraphQLInputObjectType input) {
            members = input.getFields().stream();
        }
        Stream<String> introspection =
                graph.getQueryType().equals(type) ? Stream.of("__schema", "__type") : Stream.empty();
        return Stream.concat(members.map(GraphQLNamedSchemaElement::getName), introspection)
                .toList();
    }
}
