package dev.fieldgate.policy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.analysis.FieldsJson;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Finds which keys of an entry of {@code input.fields} the policy can read, by following the entries through its
 * variables, collections, rules and functions until nothing changes. A policy may read constant keys, collect entries
 * and compare them with one another. Anything else that touches one is a doubt, and then all keys are sent.
 */
final class FieldKeys {
    private static final Set<String> TELL_ONLY_THE_TYPE =
            Set.of("is_array", "is_boolean", "is_null", "is_number", "is_object", "is_set", "is_string", "type_name");
    private static final Set<String> COMBINE = Set.of("or", "and", "minus", "array.concat");
    private static final Set<String> SCALARS = Set.of("string", "number", "boolean", "null");
    private static final Set<String> KNOWN_EXPRESSION_KEYS =
            Set.of("index", "terms", "negated", "generated", "location");
    private static final int MAX_ROUNDS = 50;

    /** A rule's variable, a function's argument by its position, or with no name a rule's or function's value. */
    private record Slot(Object owner, String name) {}

    private final Map<List<String>, Integer> arities = new HashMap<>();
    private final Map<Slot, Shape> shapes = new HashMap<>();
    private final Set<String> read = new TreeSet<>();
    private Integer scope = 0;
    private boolean changed = true;

    private FieldKeys() {}

    /** @param rules all that the decision can reach */
    static Set<String> readBy(List<CompiledRule> rules, List<String> decision) {
        FieldKeys flow = new FieldKeys();
        try {
            rules.forEach(rule ->
                    flow.arities.put(rule.path(), rule.ast().at("/head/args").size()));
            for (int round = 0; flow.changed; round++) {
                Shape.doubtIf(round > MAX_ROUNDS);
                flow.changed = false;
                for (flow.scope = 0; flow.scope < rules.size(); flow.scope++) {
                    flow.rule(rules.get(flow.scope), rules.get(flow.scope).ast());
                }
            }
            // Of a field in denied, only the coordinate and the path are looked at.
            flow.document(decision).fields().forEach(at -> Shape.doubtIf(!at.equals(List.of("denied", Shape.ANY))));
            return flow.read;
        } catch (Shape.Doubt e) {
            return FieldsJson.ALL_KEYS;
        }
    }

    private void rule(CompiledRule rule, JsonNode branch) {
        JsonNode head = branch.path("head");
        Shape.doubtIf(!head.isObject());
        for (int position = 0; position < head.path("args").size(); position++) {
            bind(head.path("args").get(position), get(new Slot(rule.path(), "#" + position)));
        }
        body(branch.path("body"));
        Shape value = head.has("value")
                ? shape(head.get("value"))
                : shape(head.path("key")).under(Shape.ANY);
        JsonNode name = rule.ast().at("/head/ref");
        if (CompiledRule.constantPrefix(name).size() < name.size() || (head.has("value") && head.has("key"))) {
            name.valueStream().skip(1).forEach(step -> opaque(shape(step)));
            value = opaque(value);
        }
        add(new Slot(rule.path(), ""), value);
        if (branch.has("else")) {
            rule(rule, branch.get("else"));
        }
    }

    private void body(JsonNode expressions) {
        for (JsonNode expression : expressions) {
            expression.fieldNames().forEachRemaining(key -> Shape.doubtIf(!KNOWN_EXPRESSION_KEYS.contains(key)));
            JsonNode terms = expression.path("terms");
            if (terms.isArray()) {
                call(
                        CompiledRule.constantPrefix(terms.path(0).path("value")),
                        terms.valueStream().skip(1).toList());
            } else if (terms.has("domain")) {
                Shape element = elementOf(shape(terms.get("domain")));
                bind(terms.path("value"), element);
                terms.optional("key").filter(JsonNode::isObject).ifPresent(key -> bind(key, element));
                body(terms.path("body"));
            } else {
                shape(terms);
            }
        }
    }

    /** An operand beyond the function's own arguments receives its result. */
    private void call(List<String> function, List<JsonNode> operands) {
        List<Shape> given = operands.stream().map(this::shape).toList();
        String name = String.join(".", function);
        Integer arity = arities.get(function);
        if (arity != null) {
            IntStream.range(0, arity).forEach(position -> add(new Slot(function, "#" + position), given.get(position)));
            operands.stream().skip(arity).forEach(result -> bind(result, get(new Slot(function, ""))));
        } else if (name.equals("eq")) {
            bind(operands.get(0), given.get(1));
            bind(operands.get(1), given.get(0));
        } else if (name.equals("equal") || name.equals("neq")) {
            given.get(0).or(given.get(1));
        } else if (name.equals("internal.member_2")) {
            given.get(0).or(elementOf(given.get(1)));
        } else if (COMBINE.contains(name)) {
            Shape combined = given.get(0).or(given.get(1));
            operands.stream().skip(2).forEach(result -> bind(result, combined));
        } else if (name.equals("count")) {
            Shape.doubtIf(given.get(0).mayBeField());
        } else if (!TELL_ONLY_THE_TYPE.contains(name)) {
            given.forEach(FieldKeys::opaque);
            operands.forEach(operand -> bind(operand, Shape.UNKNOWN));
        }
    }

    private Shape shape(JsonNode term) {
        String type = term.path("type").asText();
        JsonNode value = term.path("value");
        return switch (type) {
            case "var" -> variable(value.asText());
            case "ref" -> reference(value);
            case "array", "set" ->
                value.valueStream()
                        .map(this::shape)
                        .reduce(Shape.PLAIN, Shape::or)
                        .under(Shape.ANY);
            case "object" -> object(value);
            case "arraycomprehension", "setcomprehension" -> {
                body(value.path("body"));
                yield shape(value.path("term")).under(Shape.ANY);
            }
            case "objectcomprehension" -> {
                body(value.path("body"));
                yield opaque(shape(value.path("key")).or(shape(value.path("value"))));
            }
            default -> {
                Shape.doubtIf(!SCALARS.contains(type));
                yield Shape.PLAIN;
            }
        };
    }

    private Shape variable(String name) {
        Shape.doubtIf(name.equals("input") || name.equals("data"));
        return get(new Slot(scope, name));
    }

    /** Every field has the key {@code args}, so an object that is spelt without it equals none, narrowed or not. */
    private Shape object(JsonNode members) {
        Shape object = Shape.PLAIN;
        for (JsonNode member : members) {
            String key = constantOf(member.get(0));
            Shape value = shape(member.get(1));
            boolean couldBeField = key.equals(Shape.ANY) || key.equals("args");
            object = object.or(couldBeField ? opaque(value.or(shape(member.get(0)))) : value.under(key));
        }
        return object;
    }

    private Shape reference(JsonNode steps) {
        List<String> constant = CompiledRule.constantPrefix(steps);
        String root = steps.path(0).path("type").asText().equals("var") ? constant.get(0) : "";
        Shape shape;
        int next;
        if (root.equals("input")) {
            Shape.doubtIf(constant.size() < 2);
            shape = constant.get(1).equals("fields") ? Shape.FIELD.under(Shape.ANY) : Shape.UNKNOWN;
            next = 2;
        } else {
            shape = root.equals("data") ? document(constant) : shape(steps.path(0));
            next = root.equals("data") ? constant.size() : 1;
        }
        for (; next < steps.size(); next++) {
            shape = member(shape, constantOf(steps.get(next)));
            // A set's key is its element.
            bind(steps.get(next), constantOf(steps.get(next)).equals(Shape.ANY) ? shape : Shape.PLAIN);
        }
        return shape;
    }

    /** What a path under {@code data} holds: part of a rule's value, or else a package or plain data. */
    private Shape document(List<String> path) {
        Shape found = null;
        for (List<String> rule : arities.keySet()) {
            Shape value = get(new Slot(rule, ""));
            if (CompiledRule.overlap(rule, path)) {
                for (int step = rule.size(); step < path.size(); step++) {
                    value = member(value, path.get(step));
                }
                found = (rule.size() > path.size() ? opaque(value) : value).or(found == null ? Shape.PLAIN : found);
            }
        }
        return found == null ? Shape.UNKNOWN : found;
    }

    private Shape member(Shape of, String key) {
        if (key.equals(Shape.ANY)) {
            return elementOf(of);
        }
        if (of.mayBeField() && FieldsJson.ALL_KEYS.contains(key)) {
            read.add(key);
            return of.at(key).or(Shape.UNKNOWN);
        }
        return of.at(key);
    }

    private static Shape elementOf(Shape collection) {
        Shape.doubtIf(collection.mayBeField());
        return collection.at(Shape.ANY);
    }

    /** Unification: the term may be a pattern, whose variables take the matching parts. */
    private void bind(JsonNode term, Shape shape) {
        JsonNode value = term.path("value");
        shape(term).or(shape);
        switch (term.path("type").asText()) {
            case "var" -> add(new Slot(scope, value.asText()), shape);
            case "array" -> value.forEach(item -> bind(item, elementOf(shape)));
            case "object" -> {
                Shape.doubtIf(shape.mayBeField());
                value.forEach(member -> bind(member.get(1), member(shape, constantOf(member.get(0)))));
            }
            default -> {}
        }
    }

    /** For a value that goes where we don't follow it. */
    private static Shape opaque(Shape shape) {
        Shape.doubtIf(shape.holdsFields());
        return Shape.UNKNOWN;
    }

    private static String constantOf(JsonNode term) {
        return term.path("type").asText().equals("string") ? term.path("value").asText() : Shape.ANY;
    }

    private Shape get(Slot slot) {
        return shapes.getOrDefault(slot, Shape.PLAIN);
    }

    private void add(Slot slot, Shape more) {
        Shape wider = get(slot).or(more);
        changed |= !wider.equals(get(slot));
        shapes.put(slot, wider);
    }
}
