package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.Nearest;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;

/** Finds a {@code permit} or {@code forbid} that is misspelt, or in the wrong package, and so has no effect. */
final class UnreadRules {
    private static final List<String> NAMES = List.of("permit", "forbid");

    private UnreadRules() {}

    /**
     * @param decision the steps of {@code policy.rule}
     * @param report takes a term and what is wrong with it
     */
    static void check(Collection<JsonNode> modules, List<String> decision, BiConsumer<JsonNode, String> report) {
        Set<List<String>> read = new HashSet<>(Set.of(DataPaths.joined(List.of("data"), decision)));
        for (JsonNode module : modules) {
            DataPaths paths = new DataPaths(module);
            module.path("rules").forEach(rule -> noteReads(rule, paths, read));
        }
        for (JsonNode module : modules) {
            DataPaths paths = new DataPaths(module);
            for (JsonNode rule : module.path("rules")) {
                JsonNode name = rule.at("/head/ref/0");
                List<String> path = paths.definedBy(rule);
                if (Nearest.to(Syntax.text(name), NAMES) != null
                        && read.stream().noneMatch(it -> DataPaths.overlap(it, path))) {
                    report.accept(
                            name,
                            "nothing reads " + String.join(".", paths.namedBy(name)) + ", so this rule has no effect");
                }
            }
        }
    }

    private static void noteReads(JsonNode node, DataPaths paths, Set<List<String>> read) {
        List<String> path = paths.namedBy(node);
        if (!path.isEmpty()) {
            read.add(path);
            node.path("value").valueStream().skip(1).forEach(step -> noteReads(step, paths, read));
        } else if (node.isArray()) {
            node.forEach(item -> noteReads(item, paths, read));
        } else {
            // A head's ref is the rule's own name.
            node.propertyStream()
                    .filter(member -> !member.getKey().equals("ref"))
                    .forEach(member -> noteReads(member.getValue(), paths, read));
        }
    }
}
