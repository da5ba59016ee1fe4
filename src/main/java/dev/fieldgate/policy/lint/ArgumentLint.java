package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLInputObjectField;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLInputType;
import graphql.schema.GraphQLNamedType;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.GraphQLUnmodifiedType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds arguments and input fields that a rule reads from a field which has none of that name, or compares with a
 * constant that they can't be. It follows a field through variables and into functions. A place is reported only if it is wrong for every caller that reaches it.
 */
final class ArgumentLint {
    private static final int MAX_CALL_DEPTH = 4;
    private static final Set<String> ORDERINGS = Set.of("lt", "lte", "gt", "gte");
    private static final Set<String> NAME_KEYS = Set.of("type", "name", "returns");

    /** What a variable holds. */
    private sealed interface Shape {}

    /** @param coordinates empty for any field */
    private record Entry(List<String> coordinates) implements Shape {}

    /** Arguments, or an input object. A name has several types where there are several owners. */
    private record Members(String lack, Map<String, List<GraphQLInputType>> types, boolean list) implements Shape {}

    /** A scalar or an enum's value, or a list of them. */
    private record Leaf(GraphQLNamedType type, boolean list) implements Shape {}

    private final SchemaNames names;
    private final Map<String, List<JsonNode>> functions = new HashMap<>();
    private final Map<JsonNode, String> flaws = new LinkedHashMap<>();
    private final Set<JsonNode> sound = new HashSet<>();
    private final Map<Entry, Members> arguments = new HashMap<>();

    private ArgumentLint(SchemaNames names) {
        this.names = names;
    }

    /** @param report takes a term and what is wrong with it */
    static void check(SchemaNames names, Collection<JsonNode> modules, BiConsumer<JsonNode, String> report) {
        ArgumentLint lint = new ArgumentLint(names);
        List<JsonNode> rules = modules.stream()
                .flatMap(module -> module.path("rules").valueStream())
                .toList();
        rules.stream()
                .filter(rule -> rule.at("/head/args").isArray())
                .forEach(rule -> lint.functions
                        .computeIfAbsent(rule.at("/head/name").asText(), name -> new ArrayList<>())
                        .add(rule));
        rules.forEach(rule -> lint.visit(rule, Map.of(), 0));
        lint.flaws.keySet().removeAll(lint.sound);
        lint.flaws.forEach(report);
    }

    private void visit(JsonNode node, Map<String, Shape> outer, int depth) {
        Map<String, Shape> scope = node.path("body").isArray() ? scopeOf(node, outer) : outer;
        Syntax.Call call = Syntax.callOf(node);
        if (call != null) {
            follow(call, scope, depth);
        }
        shapeOf(node, scope);
        node.properties()
                .forEach(member -> visit(member.getValue(), member.getKey().equals("else") ? outer : scope, depth));
        if (node.isArray()) {
            node.forEach(item -> visit(item, scope, depth));
        }
    }

    /** @param owner a rule, a comprehension or an {@code every} */
    private Map<String, Shape> scopeOf(JsonNode owner, Map<String, Shape> outer) {
        Map<String, Shape> scope = new HashMap<>(outer);
        if (owner.has("domain")) {
            bind(owner.path("value"), elementOf(owner.path("domain"), scope), scope);
        }
        List<JsonNode> body = owner.path("body")
                .valueStream()
                .filter(line -> !line.path("negated").asBoolean())
                .toList();
        for (JsonNode line : body) {
            Syntax.Call some = Syntax.callOf(line.at("/terms/symbols/0"));
            Syntax.Call call = Syntax.callOf(line);
            if (some != null) {
                int last = some.operands().size() - 1;
                bind(some.operand(last - 1), elementOf(some.operand(last), scope), scope);
            } else if (call != null && call.operator().equals("assign")) {
                bind(call.operand(0), shapeOf(call.operand(1), scope), scope);
            } else if (call != null
                    && Syntax.COMPARISONS.contains(call.operator())
                    && !call.operator().equals("neq")) {
                narrow(call.operand(0), call.operand(1), scope);
                narrow(call.operand(1), call.operand(0), scope);
            }
        }
        return scope;
    }

    private void narrow(JsonNode reference, JsonNode values, Map<String, Shape> scope) {
        List<String> steps = Syntax.namesOf(reference);
        List<String> coordinates =
                Syntax.stringsOf(values).stream().map(Syntax::text).toList();
        if (steps.size() == 2 && steps.get(1).equals("coordinate") && !coordinates.isEmpty()) {
            boolean whole = Syntax.is(values, "string")
                    || coordinates.size() == values.path("value").size();
            scope.put(
                    steps.get(0),
                    new Entry(whole && names.fields().keySet().containsAll(coordinates) ? coordinates : List.of()));
        }
    }

    private void follow(Syntax.Call call, Map<String, Shape> scope, int depth) {
        Shape first = shapeOf(call.operand(0), scope);
        JsonNode second = call.operand(1);
        String coordinate = Syntax.text(call.operand(0));
        if (Syntax.COMPARISONS.contains(call.operator()) || ORDERINGS.contains(call.operator())) {
            checkNames(call.operand(0), second, scope);
            checkNames(second, call.operand(0), scope);
            checkConstants(first, second);
            checkConstants(shapeOf(second, scope), call.operand(0));
        } else if (call.operator().equals("object.get") && first instanceof Members members) {
            step(members, second);
        } else if (call.operator().endsWith("fieldgate.argument_is_claim") && first instanceof Entry entry) {
            step(argumentsOf(entry), second);
        } else if (call.operator().endsWith("fieldgate.unless_argument_is_claim")
                && names.fields().containsKey(coordinate)) {
            step(argumentsOf(new Entry(List.of(coordinate))), second);
        } else if (depth < MAX_CALL_DEPTH) {
            functions.getOrDefault(call.operator(), List.of()).forEach(function -> enter(function, call, scope, depth));
        }
    }

    private void enter(JsonNode function, Syntax.Call call, Map<String, Shape> scope, int depth) {
        Map<String, Shape> parameters = new HashMap<>();
        for (int index = 0; index < call.operands().size(); index++) {
            // A function of a plain value may serve other types too, from callers that we don't follow.
            Shape shape = shapeOf(call.operand(index), scope);
            bind(function.at("/head/args").path(index), shape instanceof Leaf ? null : shape, parameters);
        }
        if (!parameters.isEmpty()) {
            visit(function, parameters, depth + 1);
        }
    }

    private void checkNames(JsonNode reference, JsonNode values, Map<String, Shape> scope) {
        List<String> steps = Syntax.namesOf(reference);
        if (steps.size() == 2 && scope.get(steps.get(0)) instanceof Entry && NAME_KEYS.contains(steps.get(1))) {
            Syntax.stringsOf(values).forEach(value -> judge(value, names.flawOfPart(steps.get(1), Syntax.text(value))));
        } else if (steps.equals(List.of("input", "operation", "type"))) {
            Syntax.stringsOf(values).forEach(value -> judge(value, Constants.flawOfOperationType(value)));
        }
    }

    private void checkConstants(@Nullable Shape shape, JsonNode values) {
        if (shape instanceof Leaf leaf) {
            Syntax.itemsOf(values).forEach(value -> judge(value, Constants.flawOfArgument(leaf.type(), value)));
        }
    }

    private void judge(JsonNode term, @Nullable String flaw) {
        if (flaw == null) {
            sound.add(term);
        } else {
            flaws.putIfAbsent(term, flaw);
        }
    }

    private @Nullable Shape elementOf(JsonNode collection, Map<String, Shape> scope) {
        List<String> steps = Syntax.namesOf(collection);
        Syntax.Call call = Syntax.callOf(collection);
        if (steps.equals(List.of("input", "fields"))
                || (call != null && call.operator().matches(".*fieldgate\\.(under|by_role)"))) {
            return new Entry(List.of());
        }
        Shape shape = shapeOf(collection, scope);
        return (shape instanceof Members members && members.list()) || (shape instanceof Leaf leaf && leaf.list())
                ? shape
                : null;
    }

    /** Notes what it finds wrong on the way. */
    private @Nullable Shape shapeOf(JsonNode term, Map<String, Shape> scope) {
        List<String> constant = Syntax.namesOf(term);
        if (constant.isEmpty()) {
            return null;
        }
        boolean indexed = constant.size() > 1
                && constant.subList(0, 2).equals(List.of("input", "fields"))
                && term.path("value").size() > 2;
        Shape shape = indexed ? new Entry(List.of()) : scope.get(constant.get(0));
        for (JsonNode key :
                term.path("value").valueStream().skip(indexed ? 3 : 1).toList()) {
            if (shape instanceof Entry entry) {
                shape = Syntax.is(key, "string") && Syntax.text(key).equals("args") ? argumentsOf(entry) : null;
            } else if (shape instanceof Members members) {
                shape = step(members, key);
            } else if (shape instanceof Leaf leaf && !leaf.list()) {
                shape = null;
            }
        }
        return shape;
    }

    private @Nullable Shape step(Members members, JsonNode key) {
        if (!Syntax.is(key, "string")) {
            return members.list() ? members : null;
        }
        String name = Syntax.text(key);
        List<GraphQLInputType> types = members.types().get(name);
        if (types == null) {
            flaws.putIfAbsent(
                    key,
                    members.lack() + " " + name
                            + SchemaNames.hint(name, members.types().keySet(), ""));
            return null;
        }
        sound.add(key);
        List<GraphQLUnmodifiedType> named =
                types.stream().map(GraphQLTypeUtil::unwrapAll).distinct().toList();
        boolean list = GraphQLTypeUtil.isList(GraphQLTypeUtil.unwrapNonNull(types.get(0)));
        if (named.size() > 1) {
            return null;
        }
        if (!(named.get(0) instanceof GraphQLInputObjectType object)) {
            return new Leaf(named.get(0), list);
        }
        return new Members(
                object.getName() + " has no input field",
                object.getFields().stream()
                        .collect(Collectors.toMap(GraphQLInputObjectField::getName, field -> List.of(field.getType()))),
                list);
    }

    private Members argumentsOf(Entry entry) {
        return arguments.computeIfAbsent(
                entry,
                same -> new Members(
                        entry.coordinates().isEmpty()
                                ? "no field has an argument"
                                : String.join(" or ", entry.coordinates()) + " has no argument",
                        names.fields().entrySet().stream()
                                .filter(field -> entry.coordinates().isEmpty()
                                        || entry.coordinates().contains(field.getKey()))
                                .flatMap(field -> field.getValue().getArguments().stream())
                                .collect(Collectors.groupingBy(
                                        GraphQLArgument::getName,
                                        Collectors.mapping(GraphQLArgument::getType, Collectors.toList()))),
                        false));
    }

    private static void bind(JsonNode variable, @Nullable Shape shape, Map<String, Shape> scope) {
        if (Syntax.is(variable, "var")) {
            scope.compute(Syntax.text(variable), (name, earlier) -> shape);
        }
    }
}
