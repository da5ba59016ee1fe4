package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds coordinates that the schema does not have. A string is one if it is compared with a field's, stands in a
 * collection that is, has one as a neighbour, or nearly spells one. A scope such as {@code User.Read} is none of these.
 */
final class CoordinateLint {
    private static final Pattern SHAPE = Pattern.compile("[A-Za-z_]\\w*\\.[A-Za-z_*][\\w*]*");
    private static final Set<String> FIELD_KEYS = Set.of("coordinate", "root", "parents");
    private static final Set<String> FOREIGN_KEYS = Set.of("identity", "request", "variables", "args", "claims", "on");
    private static final Pattern TEXT_FUNCTION = Pattern.compile(
            "startswith|endswith|contains|sprintf|concat|print|replace|split|trim.*|(glob|regex|strings|http)\\..*");

    private enum Use {
        FIELD,
        INPUT,
        PREFIX,
        /** Beside coordinates, of whichever kind. */
        LIKELY,
        UNKNOWN,
        OTHER
    }

    private final SchemaNames names;
    private final BiConsumer<JsonNode, String> report;
    private final Set<String> fieldCollections = new HashSet<>();

    /** @param report takes a term and what is wrong with it */
    CoordinateLint(SchemaNames names, Collection<JsonNode> modules, BiConsumer<JsonNode, String> report) {
        this.names = names;
        this.report = report;
        modules.stream().flatMap(Syntax::callsIn).forEach(this::noteCollection);
    }

    void check(JsonNode module) {
        for (JsonNode rule : module.path("rules")) {
            boolean holdsFields =
                    fieldCollections.contains(rule.at("/head/name").asText());
            visit(rule.at("/head/value"), holdsFields ? Use.FIELD : Use.UNKNOWN);
            visit(rule.at("/head/key"), holdsFields ? Use.FIELD : Use.UNKNOWN);
            visit(rule.path("body"), Use.UNKNOWN);
            visit(rule.path("else"), Use.UNKNOWN);
        }
    }

    /** What is wrong with a string of a data file, which is judged by its looks alone. */
    @Nullable
    String flawOfData(String text) {
        return flawOf(text, Use.UNKNOWN);
    }

    private void noteCollection(Syntax.Call call) {
        if (call.function().equals("by_role")) {
            fieldCollections.add(Syntax.lastNameOf(call.operand(0)));
        } else if (call.operator().equals(Syntax.MEMBER) && useBeside(call.operand(0)) == Use.FIELD) {
            fieldCollections.add(Syntax.lastNameOf(call.operand(1)));
        }
        fieldCollections.remove("");
    }

    private void visit(JsonNode node, Use use) {
        Syntax.Call call = Syntax.callOf(node);
        if (call != null) {
            IntStream.range(0, call.operands().size()).forEach(index -> visit(call.operand(index), useOf(call, index)));
            return;
        }
        JsonNode value = node.path("value");
        switch (node.path("type").asText()) {
            case "string" ->
                Optional.ofNullable(flawOf(value.asText(), use)).ifPresent(flaw -> report.accept(node, flaw));
            case "set", "array" -> visitAll(value.valueStream().toList(), use);
            case "object" -> {
                visitAll(value.valueStream().map(pair -> pair.path(0)).toList(), use == Use.OTHER ? use : Use.UNKNOWN);
                value.forEach(pair ->
                        visit(pair.path(1), use == Use.FIELD && Syntax.is(pair.path(1), "string") ? Use.UNKNOWN : use));
            }
            case "ref" -> value.forEach(step -> visit(step, useBeside(node) == Use.OTHER ? Use.OTHER : Use.UNKNOWN));
            case "templatestring" -> {}
            default -> node.forEach(child -> visit(child, Use.UNKNOWN));
        }
    }

    private void visitAll(List<JsonNode> items, Use use) {
        long known = items.stream()
                .filter(item -> Syntax.is(item, "string") && names.exists(Syntax.text(item)))
                .count();
        // A pair may be a coordinate and its scope.
        boolean likely = use == Use.UNKNOWN && known > 0 && items.size() > 2;
        items.forEach(item -> visit(item, likely ? Use.LIKELY : use));
    }

    private static Use useOf(Syntax.Call call, int index) {
        if (Syntax.COMPARISONS.contains(call.operator())) {
            return useBeside(call.operand(index == 0 ? 1 : 0));
        }
        if (call.operator().equals("startswith") && index == 1 && useBeside(call.operand(0)) == Use.FIELD) {
            return Use.PREFIX;
        }
        if (call.operator().matches("(data\\.)?fieldgate\\.(under|by_role|unless_argument_is_claim)")) {
            return index == 0 ? Use.FIELD : Use.OTHER;
        }
        return TEXT_FUNCTION.matcher(call.operator()).matches() ? Use.OTHER : Use.UNKNOWN;
    }

    private static Use useBeside(JsonNode other) {
        List<String> steps = Syntax.namesOf(other);
        String last = Syntax.lastNameOf(other);
        if (steps.stream().anyMatch(FOREIGN_KEYS::contains)) {
            return Use.OTHER;
        }
        if (steps.size() < 2 || steps.get(0).equals("data")) {
            return Use.UNKNOWN;
        }
        if (last.equals("inputs")) {
            return Use.INPUT;
        }
        return FIELD_KEYS.contains(last) ? Use.FIELD : Use.UNKNOWN;
    }

    private @Nullable String flawOf(String text, Use use) {
        return switch (use) {
            case FIELD -> names.flawOfField(text);
            case INPUT -> names.flawOfInput(text);
            case PREFIX ->
                names.fields().keySet().stream().anyMatch(field -> field.startsWith(text))
                        ? null
                        : "no coordinate starts with " + text;
            case LIKELY, UNKNOWN ->
                SHAPE.matcher(text).matches() && !names.exists(text) && (use == Use.LIKELY || names.resembles(text))
                        ? names.flawOfField(text)
                        : null;
            case OTHER -> null;
        };
    }
}
