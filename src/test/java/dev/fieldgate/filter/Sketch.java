package dev.fieldgate.filter;

import dev.fieldgate.error.RefusedException;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLFieldsContainer;
import graphql.schema.GraphQLNamedType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A generated selection, and ways to generate and spell whole operations on {@link #SCHEMA}. */
public record Sketch(String head, String type, List<Sketch> below) {
    public static final String SCHEMA_FILE = "src/test/resources/filter/schema.graphql";
    public static final Schema SCHEMA = SchemaLoader.load(Path.of(SCHEMA_FILE));
    public static final OperationSettings LIMITS =
            OperationSettings.read(new SettingsReader(SettingsSource.of(Map.of())));
    private static final Pattern VARIABLE = Pattern.compile("\\$([bn]\\d)");

    /** Variables are {@code $b0} to {@code $b2}, which are conditions, and the numbers {@code $n0} to {@code $n2}. */
    public static Sketch operation(Random random, String keyword, int depth, boolean variables) {
        String root = keyword.equals("query") ? "Query" : "Mutation";
        return new Sketch(keyword, root, selections(random, root, depth, variables));
    }

    public static PreparedOperation prepare(String document) {
        return PreparedOperation.of(SCHEMA, document, null, LIMITS);
    }

    /** Generated fields may clash where an object narrows its interface's type. */
    public boolean isValid() {
        try {
            prepare(plain());
            return true;
        } catch (RefusedException e) {
            return false;
        }
    }

    public String plain() {
        String body = braces(below.stream().map(Sketch::plainSelection));
        return head + declarations(body, null) + body;
    }

    /** The same operation with other names, order, spacing and fragments. */
    public String respelled(Random random) {
        List<String> fragments = new ArrayList<>();
        String body = respell(below, type, !head.equals("mutation"), random, fragments);
        Collections.shuffle(fragments, random);
        body += String.join("\n", fragments);
        List<String> names = new ArrayList<>(List.of("b0", "b1", "b2", "n0", "n1", "n2"));
        List<String> renamed = new ArrayList<>(List.of("u", "v", "w", "x", "y", "z"));
        Collections.shuffle(renamed, random);
        return VARIABLE.matcher(head + " Op" + random.nextInt(9) + declarations(body, random) + body)
                .replaceAll(found -> "\\$" + renamed.get(names.indexOf(found.group(1))));
    }

    /** The same variables and order, with some selections moved into named fragments. */
    public String withFragments(Random random) {
        List<String> fragments = new ArrayList<>();
        String body =
                braces(below.stream().map(it -> it.extract(type, random, fragments))) + String.join(" ", fragments);
        return head + declarations(body, null) + body;
    }

    private String extract(String parent, Random random, List<String> fragments) {
        String text = head + braces(below.stream().map(it -> it.extract(type, random, fragments)));
        return random.nextInt(4) == 0 ? spread(parent, "{" + text + "}", fragments) : text;
    }

    private String plainSelection() {
        return head + braces(below.stream().map(Sketch::plainSelection));
    }

    private static String respell(
            List<Sketch> selections, String parent, boolean anyOrder, Random random, List<String> fragments) {
        List<String> texts = new ArrayList<>();
        for (Sketch selection : selections) {
            int cut = selection.below.size() > 1 && random.nextInt(3) == 0 ? 1 : selection.below.size();
            texts.add(selection.respellPart(0, cut, parent, anyOrder, random, fragments));
            if (cut < selection.below.size() || random.nextInt(8) == 0) {
                texts.add(selection.respellPart(
                        cut == selection.below.size() ? 0 : cut,
                        selection.below.size(),
                        parent,
                        anyOrder,
                        random,
                        fragments));
            }
        }
        if (anyOrder) {
            Collections.shuffle(texts, random);
        }
        return braces(texts.stream());
    }

    private String respellPart(
            int from, int to, String parent, boolean anyOrder, Random random, List<String> fragments) {
        String inside = respell(below.subList(from, to), type, anyOrder || !head.startsWith("..."), random, fragments);
        String text = head.matches("\\.\\.\\. on \\w+") && random.nextBoolean()
                ? spread(type, inside, fragments)
                : head + inside;
        return switch (random.nextInt(8)) {
            case 0 -> spread(parent, "{" + text + "}", fragments);
            case 1 -> "... {" + text + "}";
            case 2 -> "... on " + parent + " {" + text + "}";
            case 3 -> "\n  # a comment\n " + text + ",";
            default -> text;
        };
    }

    private static String spread(String on, String selections, List<String> fragments) {
        fragments.add("fragment F" + fragments.size() + " on " + on + selections);
        return "...F" + (fragments.size() - 1);
    }

    private static String braces(Stream<String> selections) {
        String inside = selections.collect(Collectors.joining(" "));
        return inside.isEmpty() ? "" : " { " + inside + " }";
    }

    private static String declarations(String body, Random order) {
        List<String> used = VARIABLE.matcher(body)
                .results()
                .map(MatchResult::group)
                .distinct()
                .map(name -> name + (name.startsWith("$b") ? ": Boolean!" : ": Int"))
                .collect(Collectors.toCollection(ArrayList::new));
        if (order != null) {
            Collections.shuffle(used, order);
        }
        return used.isEmpty() ? "" : "(" + String.join(", ", used) + ")";
    }

    private static List<Sketch> selections(Random random, String type, int depth, boolean variables) {
        return Stream.generate(() -> selection(random, type, depth, variables))
                .limit(1 + random.nextInt(Math.max(1, Math.min(4, depth + 1))))
                .toList();
    }

    private static Sketch selection(Random random, String typeName, int depth, boolean variables) {
        GraphQLType type = SCHEMA.graph().getType(typeName);
        String directive = switch (random.nextInt(variables ? 12 : 30)) {
            case 0 -> " @include(if: " + (variables ? "$b" + random.nextInt(3) : "false") + ")";
            case 1 -> " @skip(if: " + (variables ? "$b" + random.nextInt(3) : "false") + ")";
            case 2 -> " @tag(n: " + (variables ? "$n" + random.nextInt(3) : "1") + ")";
            default -> "";
        };
        if (depth >= 0 && random.nextInt(type instanceof GraphQLObjectType ? 8 : 2) == 0) {
            String on = pick(random, overlapping(type));
            return new Sketch(
                    "... on " + on + directive, on, selections(random, on, depth - random.nextInt(2), variables));
        }
        List<GraphQLFieldDefinition> fields = type instanceof GraphQLFieldsContainer owner
                ? owner.getFields().stream()
                        .filter(it -> depth > 0 || GraphQLTypeUtil.isLeaf(it.getType()))
                        .toList()
                : List.of();
        if (fields.isEmpty() || random.nextInt(15) == 0) {
            return new Sketch("__typename" + directive, "", List.of());
        }
        GraphQLFieldDefinition field = pick(random, fields);
        String returns = GraphQLTypeUtil.unwrapAll(field.getType()).getName();
        List<Sketch> below =
                GraphQLTypeUtil.isLeaf(field.getType()) ? List.of() : selections(random, returns, depth - 1, variables);
        return new Sketch(call(random, field, variables) + directive, returns, below);
    }

    private static String call(Random random, GraphQLFieldDefinition field, boolean variables) {
        String name = field.getName();
        if (field.getArguments().isEmpty()) {
            return random.nextInt(5) == 0 ? name + "2: " + name : name;
        }
        int which = random.nextInt(3);
        return variables ? name + which + ": " + name + "(year: $n" + which + ")" : name + "(year: " + which + ")";
    }

    private static List<String> overlapping(GraphQLType type) {
        return SCHEMA.graph().getAllTypesAsList().stream()
                .filter(other -> !Collections.disjoint(SCHEMA.objectTypesOf(type), SCHEMA.objectTypesOf(other)))
                .map(GraphQLNamedType::getName)
                .toList();
    }

    private static <T> T pick(Random random, List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
