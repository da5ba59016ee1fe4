package dev.fieldgate.policy;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the decision can depend on, from the rules as OPA compiled them: imports and aliases are already resolved
 * there. Every doubt widens the result. A reference counts from its first step that is not a constant string, and
 * reaches every rule that it could name.
 */
public final class PolicyReach {
    /** A larger policy is still sent only the paths that it names, but whole fields. */
    private static final int MAX_KEPT_BYTES = 2 << 20;

    private final Set<List<String>> rules = new HashSet<>();
    private final Set<List<String>> inputs = new HashSet<>();
    private final Set<String> names = new TreeSet<>();

    private final Set<String> fieldKeys;

    PolicyReach(List<CompiledRule> all, List<String> decision) {
        Map<List<String>, List<CompiledRule>> byPath = all.stream().collect(Collectors.groupingBy(CompiledRule::path));
        Deque<List<String>> open = new ArrayDeque<>(List.of(decision));
        Set<List<String>> seen = new HashSet<>(open);
        while (!open.isEmpty()) {
            List<String> reference = open.remove();
            if (reference.get(0).equals("input")) {
                inputs.add(reference.subList(1, reference.size()));
            } else if (!reference.get(0).equals("data")) {
                names.add(String.join(".", reference));
            }
            byPath.forEach((path, definitions) -> {
                if (CompiledRule.overlap(path, reference) && rules.add(path)) {
                    definitions.stream()
                            .flatMap(rule -> rule.references().stream())
                            .filter(seen::add)
                            .forEach(open::add);
                }
            });
        }
        fieldKeys = FieldKeys.readBy(
                all.stream().filter(rule -> rules.contains(rule.path())).toList(), decision);
    }

    /**
     * @param policies OPA's answer to {@code GET /v1/policies}
     * @param decision the rule's path under {@code data}
     */
    public static PolicyReach of(byte[] policies, List<String> decision) throws IOException {
        List<String> root = Stream.concat(Stream.of("data"), decision.stream()).toList();
        return new PolicyReach(CompiledRule.readAll(policies, MAX_KEPT_BYTES), root);
    }

    public InputPaths inputPaths() {
        return InputPaths.of(inputs).narrowingFieldsTo(fieldKeys);
    }

    /** Whether any rule defines the decision, or a part of it. */
    public boolean isDefined() {
        return !rules.isEmpty();
    }

    /** Those of the built-ins that the decision can reach, by a call or as the replacement in a {@code with}. */
    public List<String> among(Set<String> builtIns) {
        return names.stream().filter(builtIns::contains).toList();
    }

    public boolean usesDirectiveRules() {
        return rules.stream()
                .anyMatch(path -> path.size() > 2
                        && path.get(1).equals("fieldgate")
                        && path.get(2).startsWith("directive_"));
    }
}
