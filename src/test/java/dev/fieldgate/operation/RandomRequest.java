package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLFieldsContainer;
import graphql.schema.GraphQLInputObjectField;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNamedType;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A generated operation on {@link #SCHEMA}, with values of every kind as literals, variables and defaults. */
final class RandomRequest {
    static final String SCHEMA_FILE = "src/test/resources/judges/schema.graphql";
    static final Schema SCHEMA = SchemaLoader.load(Path.of(SCHEMA_FILE));

    /** Each leaf is both GraphQL and JSON. */
    private static final Map<String, List<String>> LEAVES = Map.of(
            "Int", List.of("0", "-0", "7", "-2147483648", "2147483647"),
            "Float",
                    List.of(
                            "5",
                            "4.9",
                            "5.0000000000000001",
                            "-0.0",
                            "1e3",
                            "1.5E-7",
                            "1e+22",
                            "9007199254740993",
                            "1e-400"),
            "Boolean", List.of("true", "false"),
            "ID", List.of("1", "-5", "\"007\"", "\"a b\"", "9007199254740991"),
            "String",
                    List.of(
                            "\"\"",
                            "\"plain\"",
                            "\"\\\"\\\\\\/\\b\\f\\n\\r\\t\"",
                            "\"é😀\\u00e9\\uD83D\\uDE00\"",
                            "\"\\u0000\\u001f\\u007f\\u2028\\ufeff\"",
                            "\"# } $a \\\\u0041\""),
            "JSON", List.of("1.50", "\"text\"", "true", "[]", "{}", "[1, [null, \"a\"]]"));

    private static final List<String> STRING_LITERALS = List.of(
            "\"\"\"block \"quoted\" \\n \\\"\"\" end\"\"\"",
            "\"\"\"\n    first\n      second\n\n    third\n  \"\"\"",
            "\"\"\"\r\n\tfirst\r\n\t second\r\n\"\"\"",
            "\"\"\"  a\r  b\r\"\"\"",
            "\"\"\"a\n \n    b\n      \n    c\"\"\"",
            "\"\"\"a\\\\\"\"\" 😀 \"\"\"",
            "\"\"\"\"\"\"");

    private final Random random;
    private final List<String> declarations = new ArrayList<>();
    private final List<String> sent = new ArrayList<>();
    private final List<String> fragments = new ArrayList<>();
    private final String query;
    private int aliases;

    private enum Spelling {
        LITERAL,
        CONSTANT,
        JSON
    }

    RandomRequest(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        boolean mutation = oneIn(5);
        String body = (oneIn(6) ? " @tag(note: 1)" : "")
                + selections(SCHEMA.graph().getType(mutation ? "Mutation" : "Query"), 3);
        query = (mutation ? "mutation" : "query")
                + (oneIn(2) ? " Named" : "")
                + (declarations.isEmpty() ? "" : "(" + String.join(", ", declarations) + ")")
                + body
                + String.join("\n", fragments);
    }

    String query() {
        return query;
    }

    ObjectNode variables() {
        return (ObjectNode) Unchecked.get(() -> Json.read("{" + String.join(",", sent) + "}"));
    }

    @Override
    public String toString() {
        return query + "\n" + variables();
    }

    private String selections(GraphQLType type, int depth) {
        // Only a line feed or a carriage return ends a comment.
        String open = oneIn(10) ? " { # 😀 \u2028 unseen \u0085 unseen" + pick(List.of("\n", "\r", "\r\n")) : " { ";
        return several(1, () -> selection(type, depth), open, " }");
    }

    private String selection(GraphQLType type, int depth) {
        if (depth > 0 && oneIn(type instanceof GraphQLObjectType ? 6 : 2)) {
            return fragment(type, depth);
        }
        List<GraphQLFieldDefinition> fields = type instanceof GraphQLFieldsContainer owner
                ? owner.getFields().stream()
                        .filter(it -> depth > 0 || GraphQLTypeUtil.isLeaf(it.getType()))
                        .toList()
                : List.of();
        if (fields.isEmpty()) {
            return "__typename";
        }
        GraphQLFieldDefinition field = pick(fields);
        String arguments = field.getArguments().stream()
                .filter(it -> oneIn(2) || (it.getType() instanceof GraphQLNonNull && !it.hasSetDefaultValue()))
                .map(it -> it.getName() + ": " + value(it.getType(), Spelling.LITERAL, 2))
                .collect(Collectors.joining(", "));
        String head = arguments.isEmpty() && field.getArguments().isEmpty()
                ? field.getName()
                : "a" + aliases++ + ": " + field.getName() + (arguments.isEmpty() ? "" : "(" + arguments + ")");
        Supplier<String> use = () -> head
                + directive()
                + (GraphQLTypeUtil.isLeaf(field.getType())
                        ? ""
                        : selections(GraphQLTypeUtil.unwrapAll(field.getType()), depth - 1));
        // The same response key twice has its selections merged.
        return oneIn(8) ? use.get() + " " + use.get() : use.get();
    }

    private String fragment(GraphQLType type, int depth) {
        if (oneIn(5)) {
            return "..." + directive() + selections(type, depth - 1);
        }
        GraphQLNamedType on = pick(SCHEMA.graph().getAllTypesAsList().stream()
                .filter(other -> !Collections.disjoint(SCHEMA.objectTypesOf(type), SCHEMA.objectTypesOf(other)))
                .toList());
        String body = selections(on, depth - random.nextInt(2));
        if (oneIn(2)) {
            return "... on " + on.getName() + directive() + body;
        }
        String name = "F" + fragments.size();
        fragments.add(" fragment " + name + " on " + on.getName() + body);
        return "..." + name + directive() + (oneIn(3) ? " ..." + name + directive() : "");
    }

    private String directive() {
        GraphQLType condition = GraphQLNonNull.nonNull(SCHEMA.graph().getType("Boolean"));
        return (oneIn(8) ? " @skip(if: " + value(condition, Spelling.LITERAL, 0) + ")" : "")
                + (oneIn(8) ? " @include(if: " + value(condition, Spelling.LITERAL, 0) + ")" : "");
    }

    private String value(GraphQLType type, Spelling spelling, int depth) {
        if (spelling == Spelling.LITERAL && oneIn(4)) {
            return variable(type, depth);
        }
        if (!(type instanceof GraphQLNonNull) && oneIn(8)) {
            return "null";
        }
        GraphQLType nullable = GraphQLTypeUtil.unwrapNonNull(type);
        if (nullable instanceof GraphQLList list) {
            // A lone value stands for a list of one.
            return oneIn(3)
                    ? bare(GraphQLTypeUtil.unwrapAll(list), spelling, depth)
                    : several(0, () -> value(list.getWrappedType(), spelling, depth), "[", "]");
        }
        return bare((GraphQLNamedType) nullable, spelling, depth);
    }

    private String bare(GraphQLNamedType type, Spelling spelling, int depth) {
        if (type instanceof GraphQLInputObjectType object) {
            return object(object, spelling, depth);
        }
        if (type instanceof GraphQLEnumType choices) {
            return name(pick(choices.getValues()).getName(), spelling);
        }
        if (type.getName().equals("JSON") && depth > 0 && oneIn(2)) {
            GraphQLType inner = SCHEMA.graph().getType(pick(List.of("JSON", "Range", "Order", "String")));
            return "{%s: %s, %s: [%s]}"
                    .formatted(
                            name("one", spelling),
                            value(inner, spelling, depth - 1),
                            name("many", spelling),
                            value(inner, spelling, depth - 1));
        }
        boolean onlyGraphql = type.getName().equals("String") && spelling != Spelling.JSON && oneIn(3);
        return pick(onlyGraphql ? STRING_LITERALS : LEAVES.get(type.getName()));
    }

    private String object(GraphQLInputObjectType type, Spelling spelling, int depth) {
        List<GraphQLInputObjectField> fields = type.isOneOf()
                ? List.of(pick(type.getFields()))
                : type.getFields().stream()
                        .filter(field -> depth > 0 && oneIn(3))
                        .toList();
        return fields.stream()
                .map(field -> name(field.getName(), spelling) + ": "
                        + value(
                                type.isOneOf() ? GraphQLNonNull.nonNull(field.getType()) : field.getType(),
                                spelling,
                                depth - 1))
                .collect(Collectors.joining(", ", "{", "}"));
    }

    private String variable(GraphQLType type, int depth) {
        String name = "v" + declarations.size();
        boolean hasDefault = oneIn(3);
        declarations.add("$" + name + ": " + GraphQLTypeUtil.simplePrint(type)
                + (hasDefault ? " = " + value(type, Spelling.CONSTANT, depth) : ""));
        if (oneIn(2) || (type instanceof GraphQLNonNull && !hasDefault)) {
            sent.add("\"" + name + "\": " + value(type, Spelling.JSON, depth));
        }
        return "$" + name;
    }

    private static String name(String name, Spelling spelling) {
        return spelling == Spelling.JSON ? "\"" + name + "\"" : name;
    }

    private String several(int least, Supplier<String> item, String open, String close) {
        return Stream.generate(item).limit(least + random.nextLong(3)).collect(Collectors.joining(", ", open, close));
    }

    private boolean oneIn(int chances) {
        return random.nextInt(chances) == 0;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
