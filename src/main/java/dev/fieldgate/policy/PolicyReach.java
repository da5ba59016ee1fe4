package dev.fieldgate.policy;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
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
    private record Rule(List<String> path, Set<List<String>> references) {}

    private final Set<List<String>> rules = new HashSet<>();
    private final Set<List<String>> inputs = new HashSet<>();
    private final Set<String> names = new TreeSet<>();

    private PolicyReach(List<Rule> all, List<String> decision) {
        Map<List<String>, List<Rule>> byPath = all.stream().collect(Collectors.groupingBy(Rule::path));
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
                if (overlap(path, reference) && rules.add(path)) {
                    definitions.stream()
                            .flatMap(rule -> rule.references().stream())
                            .filter(seen::add)
                            .forEach(open::add);
                }
            });
        }
    }

    /**
     * @param policies OPA's answer to {@code GET /v1/policies}
     * @param decision the rule's path under {@code data}
     */
    public static PolicyReach of(byte[] policies, List<String> decision) throws IOException {
        List<String> root = Stream.concat(Stream.of("data"), decision.stream()).toList();
        return new PolicyReach(readRules(policies), root);
    }

    public InputPaths inputPaths() {
        return InputPaths.of(inputs);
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

    /** One rule at a time, since the whole answer as a tree would be many times its size. */
    private static List<Rule> readRules(byte[] policies) throws IOException {
        List<Rule> rules = new ArrayList<>();
        ObjectReader trees =
                Json.MAPPER.readerFor(JsonNode.class).without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
        try (JsonParser in = Json.MAPPER.createParser(policies)) {
            List<String> scope = List.of();
            while (in.nextToken() != null) {
                String place = in.currentToken() == JsonToken.START_OBJECT
                        ? in.getParsingContext().pathAsPointer().toString()
                        : "";
                if (place.matches("/result/\\d+/ast/package")) {
                    scope = constantPrefix(trees.<JsonNode>readValue(in).path("path"));
                } else if (place.matches("/result/\\d+/ast/rules/\\d+")) {
                    rules.add(readRule(scope, trees.readValue(in)));
                } else if (place.matches("/result/\\d+")) {
                    scope = List.of();
                }
            }
        }
        return rules;
    }

    private static Rule readRule(List<String> scope, JsonNode rule) throws IOException {
        List<String> name = constantPrefix(rule.at("/head/ref"));
        if (scope.isEmpty() || name.isEmpty()) {
            throw new IOException("this OPA describes its rules in an unknown shape");
        }
        Set<List<String>> references = new HashSet<>();
        collect(rule, references);
        return new Rule(Stream.concat(scope.stream(), name.stream()).toList(), references);
    }

    /** Knows only terms, and looks for them everywhere, so that no kind of expression can hide one. */
    private static void collect(JsonNode node, Set<List<String>> references) {
        String type = node.path("type").asText();
        JsonNode value = node.path("value");
        if (type.equals("var")) {
            addUnlessLocal(List.of(value.asText()), references);
        } else if (type.equals("ref") && value.path(0).path("type").asText().equals("var")) {
            addUnlessLocal(constantPrefix(value), references);
            value.valueStream().skip(1).forEach(step -> collect(step, references));
        } else {
            node.forEach(child -> collect(child, references));
        }
    }

    private static void addUnlessLocal(List<String> reference, Set<List<String>> references) {
        if (!reference.get(0).startsWith("__local") && !reference.get(0).startsWith("$")) {
            references.add(reference);
        }
    }

    private static List<String> constantPrefix(JsonNode steps) {
        List<String> prefix = new ArrayList<>();
        for (JsonNode step : steps) {
            if (!prefix.isEmpty() && !step.path("type").asText().equals("string")) {
                break;
            }
            prefix.add(step.path("value").asText());
        }
        return prefix;
    }

    private static boolean overlap(List<String> one, List<String> other) {
        int shared = Math.min(one.size(), other.size());
        return one.subList(0, shared).equals(other.subList(0, shared));
    }
}
