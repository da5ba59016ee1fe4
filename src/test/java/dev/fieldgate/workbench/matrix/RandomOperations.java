package dev.fieldgate.workbench.matrix;

import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLObjectType;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Seeded operations for the schema in {@code workbench/schema.graphql}, with every kind of variety that a cell must survive. */
final class RandomOperations {
    private final Random random = new Random(7);
    private final Schema schema;
    private int aliases;

    RandomOperations(Schema schema) {
        this.schema = schema;
    }

    String next() {
        boolean mutation = random.nextInt(4) == 0;
        GraphQLObjectType root =
                mutation ? schema.graph().getMutationType() : schema.graph().getQueryType();
        return (mutation ? "mutation " : "query ")
                + pick(List.of("", "Named "))
                + selections(root, 1 + random.nextInt(4));
    }

    private String selections(GraphQLObjectType type, int depth) {
        return Stream.generate(() -> field(pick(type.getFieldDefinitions()), depth))
                .limit(1 + random.nextInt(2))
                .collect(Collectors.joining(" ", "{ ", " }"));
    }

    private String field(GraphQLFieldDefinition field, int depth) {
        String arguments = field.getArguments().stream()
                .filter(argument -> random.nextInt(4) > 0)
                .map(argument -> argument.getName() + ": "
                        + pick(
                                argument.getName().equals("to")
                                        ? List.of("{role: 1}", "{name: 1}")
                                        : List.of("1", "9", "null")))
                .collect(Collectors.joining(", "));
        boolean aliased = !field.getArguments().isEmpty() || random.nextInt(4) == 0;
        String head = (aliased ? "a" + aliases++ + ": " : "")
                + field.getName()
                + (arguments.isEmpty() ? "" : "(" + arguments + ")");
        List<GraphQLObjectType> types = schema.objectTypesOf(field.getType());
        if (types.isEmpty()) {
            return head;
        }
        GraphQLObjectType type = pick(types);
        return head
                + (depth == 0
                        ? " { __typename }"
                        : " { ... on " + type.getName() + " " + selections(type, depth - 1) + " }");
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
