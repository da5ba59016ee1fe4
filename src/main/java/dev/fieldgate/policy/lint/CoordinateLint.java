package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds coordinates that the schema does not have. A string is one if it is compared with a field's, stands in a
 * collection that is, has one as a neighbour, or nearly spells one. A scope such as {@code User.Read} is none of these.
 */
final class CoordinateLint {
    private static final Pattern SHAPE = Pattern.compile("[A-Za-z_]\\w*\\.[A-Za-z_*][\\w*]*");
    private static final Pattern TEXT_FUNCTION = Pattern.compile(
            "startswith|endswith|contains|sprintf|concat|print|replace|split|trim.*|(glob|regex|strings|http)\\..*");

    private static final Map<String, Use> FIRST_OPERANDS = Map.of("under", Use.ROOT, "by_role", Use.PATTERN);

    private final SchemaNames names;
    private final BiConsumer<JsonNode, String> report;
    private final Sources sources;

    /** @param report takes a term and what is wrong with it */
    CoordinateLint(SchemaNames names, Collection<JsonNode> modules, BiConsumer<JsonNode, String> report) {
        this.names = names;
        this.report = report;
        this.sources = new Sources(modules);
    }

    void check(JsonNode module) {
        DataPaths paths = new DataPaths(module);
        for (JsonNode rule : module.path("rules")) {
            Use use = sources.useOfRule(paths.definedBy(rule));
            visit(rule.at("/head/value"), use);
            visit(rule.at("/head/key"), rule.path("head").has("value") ? Use.UNKNOWN : use);
            visit(rule.path("body"), Use.UNKNOWN);
            visit(rule.path("else"), Use.UNKNOWN);
        }
    }

    /** @param flaws takes a line and what is wrong there */
    void checkData(Path file, String text, BiConsumer<Integer, String> flaws) {
        DataFile.read(file, text, (path, words) -> {
            Use use = amongNeighbours(sources.useOfData(path), words.stream().map(DataFile.Word::text), words.size());
            words.forEach(word ->
                    Optional.ofNullable(flawOf(word.text(), use)).ifPresent(flaw -> flaws.accept(word.line(), flaw)));
        });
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
            case "ref" -> value.forEach(step -> visit(step, Use.beside(node) == Use.OTHER ? Use.OTHER : Use.UNKNOWN));
            case "templatestring" -> {}
            default -> node.forEach(child -> visit(child, Use.UNKNOWN));
        }
    }

    private void visitAll(List<JsonNode> items, Use use) {
        Use each = amongNeighbours(
                use, items.stream().filter(item -> Syntax.is(item, "string")).map(Syntax::text), items.size());
        items.forEach(item -> visit(item, each));
    }

    /** A pair may be a coordinate and its scope. */
    private Use amongNeighbours(Use use, Stream<String> texts, int count) {
        return use == Use.UNKNOWN && count > 2 && texts.anyMatch(names::exists) ? Use.LIKELY : use;
    }

    private static Use useOf(Syntax.Call call, int index) {
        if (Syntax.COMPARISONS.contains(call.operator())) {
            return Use.beside(call.operand(index == 0 ? 1 : 0));
        }
        if (call.operator().equals("startswith")
                && index == 1
                && Set.of(Use.FIELD, Use.ROOT).contains(Use.beside(call.operand(0)))) {
            return Use.PREFIX;
        }
        if (call.operator().matches("(data\\.)?fieldgate\\.(under|by_role|unless_argument_is_claim)")) {
            return index == 0 ? FIRST_OPERANDS.getOrDefault(call.function(), Use.FIELD) : Use.OTHER;
        }
        return TEXT_FUNCTION.matcher(call.operator()).matches() ? Use.OTHER : Use.UNKNOWN;
    }

    private @Nullable String flawOf(String text, Use use) {
        return switch (use) {
            case FIELD -> names.flawOfField(text);
            case ROOT -> names.flawOfRoot(text);
            case PATTERN -> names.flawOfPattern(text);
            case INPUT -> names.flawOfInput(text);
            case PREFIX ->
                names.fields().keySet().stream().anyMatch(field -> field.startsWith(text))
                        ? null
                        : "no coordinate starts with " + text;
            case LIKELY, UNKNOWN ->
                SHAPE.matcher(text).matches() && !names.exists(text) && (use == Use.LIKELY || names.resembles(text))
                        ? names.flawOfPattern(text)
                        : null;
            case OTHER -> null;
        };
    }
}
