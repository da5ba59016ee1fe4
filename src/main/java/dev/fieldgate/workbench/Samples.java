package dev.fieldgate.workbench;

import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Valid operations for a schema, to start from. */
public final class Samples {
    private static final int MAX_LEAVES = 4;

    private Samples() {}

    /** The query's root fields, those that are easiest to ask for first. */
    public static List<GraphQLFieldDefinition> rootFields(Schema schema) {
        return schema.graph().getQueryType().getFieldDefinitions().stream()
                .sorted(Comparator.comparing((GraphQLFieldDefinition field) ->
                                field.getName().startsWith("_"))
                        .thenComparing(field -> !required(field).isEmpty())
                        .thenComparing(field -> !GraphQLTypeUtil.isLeaf(field.getType())
                                && leaves(field).isEmpty()))
                .toList();
    }

    /** The plain fields of the object that a field returns, which its sample asks for. */
    public static List<String> leaves(GraphQLFieldDefinition field) {
        if (!(GraphQLTypeUtil.unwrapAll(field.getType()) instanceof GraphQLObjectType type)) {
            return List.of();
        }
        return type.getFieldDefinitions().stream()
                .filter(leaf ->
                        GraphQLTypeUtil.isLeaf(leaf.getType()) && required(leaf).isEmpty())
                .map(GraphQLFieldDefinition::getName)
                .limit(MAX_LEAVES)
                .toList();
    }

    public static String query(List<GraphQLFieldDefinition> roots) {
        return roots.stream().map(Samples::selection).collect(Collectors.joining("", "query Example {\n", "}\n"));
    }

    private static String selection(GraphQLFieldDefinition field) {
        String arguments = required(field).stream()
                .map(argument -> argument.getName() + ": " + literal(argument.getType()))
                .collect(Collectors.joining(", "));
        String head = "  " + field.getName() + (arguments.isEmpty() ? "" : "(" + arguments + ")");
        if (GraphQLTypeUtil.isLeaf(field.getType())) {
            return head + "\n";
        }
        List<String> leaves = leaves(field).isEmpty() ? List.of("__typename") : leaves(field);
        return head + " {\n    " + String.join("\n    ", leaves) + "\n  }\n";
    }

    private static List<GraphQLArgument> required(GraphQLFieldDefinition field) {
        return field.getArguments().stream()
                .filter(argument -> GraphQLTypeUtil.isNonNull(argument.getType()) && !argument.hasSetDefaultValue())
                .toList();
    }

    private static String literal(GraphQLType wrapped) {
        GraphQLType type = GraphQLTypeUtil.unwrapNonNull(wrapped);
        if (type instanceof GraphQLList) {
            return "[]";
        }
        if (type instanceof GraphQLEnumType choice) {
            return choice.getValues().get(0).getName();
        }
        if (type instanceof GraphQLInputObjectType object) {
            return object.getFields().stream()
                    .filter(field -> object.isOneOf()
                            || (GraphQLTypeUtil.isNonNull(field.getType()) && !field.hasSetDefaultValue()))
                    .limit(object.isOneOf() ? 1 : Long.MAX_VALUE)
                    .map(field -> field.getName() + ": " + literal(field.getType()))
                    .collect(Collectors.joining(", ", "{", "}"));
        }
        return switch (GraphQLTypeUtil.simplePrint(type)) {
            case "Int", "Float" -> "1";
            case "Boolean" -> "true";
            case "ID" -> "\"1\"";
            default -> "\"text\"";
        };
    }
}
