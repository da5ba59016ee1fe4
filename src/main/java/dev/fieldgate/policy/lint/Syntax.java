package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the trees that {@code opa parse} gives. */
final class Syntax {
    static final String MEMBER = "internal.member_2";
    static final Set<String> COMPARISONS = Set.of("equal", "eq", "neq", MEMBER);

    record Call(String operator, List<JsonNode> operands) {
        JsonNode operand(int index) {
            return index < operands.size() ? operands.get(index) : MissingNode.getInstance();
        }

        /** The operator without its package. */
        String function() {
            return operator.substring(operator.lastIndexOf('.') + 1);
        }
    }

    private Syntax() {}

    static boolean is(JsonNode term, String type) {
        return term.path("type").asText().equals(type);
    }

    /** The value of a string, or the name of a variable. */
    static String text(JsonNode term) {
        return term.path("value").asText();
    }

    /** @param node a term or an expression */
    static @Nullable Call callOf(JsonNode node) {
        JsonNode terms = is(node, "call") ? node.path("value") : node.path("terms");
        if (!terms.isArray()) {
            return null;
        }
        return new Call(
                String.join(".", namesOf(terms.path(0))),
                terms.valueStream().skip(1).toList());
    }

    /** A reference's first variable and its constant steps; a variable's name; nothing for any other term. */
    static List<String> namesOf(JsonNode term) {
        if (!is(term, "ref")) {
            return is(term, "var") ? List.of(text(term)) : List.of();
        }
        JsonNode steps = term.path("value");
        return Stream.concat(
                        Stream.of(steps.path(0)), steps.valueStream().skip(1).filter(step -> is(step, "string")))
                .map(Syntax::text)
                .toList();
    }

    static String lastNameOf(JsonNode term) {
        List<String> names = namesOf(term);
        return names.isEmpty() ? "" : names.get(names.size() - 1);
    }

    /** The term if it is a string, or the strings that it lists. */
    static List<JsonNode> stringsOf(JsonNode term) {
        return itemsOf(term).filter(item -> is(item, "string")).toList();
    }

    /** What a set or an array lists, or else the term itself. */
    static Stream<JsonNode> itemsOf(JsonNode term) {
        return is(term, "set") || is(term, "array") ? term.path("value").valueStream() : Stream.of(term);
    }

    /** Every call in a tree. */
    static Stream<Call> callsIn(JsonNode node) {
        return Stream.concat(Stream.ofNullable(callOf(node)), node.valueStream().flatMap(Syntax::callsIn));
    }
}
