package dev.fieldgate.policy;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One rule as OPA compiled it, with imports and aliases resolved.
 *
 * @param path from {@code data} to the last constant step of its name
 * @param references everything that it names, each as far as its steps are constant strings
 * @param ast the missing node in a policy too large to keep in memory
 */
record CompiledRule(List<String> path, Set<List<String>> references, JsonNode ast) {
    private static final Pattern PLACE = Pattern.compile("/result/\\d+(/ast/package|/ast/rules/\\d+)?");

    /** Reads OPA's answer to {@code GET /v1/policies} a rule at a time: as one tree it would be many times its size. */
    static List<CompiledRule> readAll(byte[] policies, long maxKeptBytes) throws IOException {
        List<CompiledRule> rules = new ArrayList<>();
        ObjectReader trees =
                Json.MAPPER.readerFor(JsonNode.class).without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
        try (JsonParser in = Json.MAPPER.createParser(policies)) {
            List<String> scope = List.of();
            while (in.nextToken() != null) {
                Matcher place = PLACE.matcher(
                        in.isExpectedStartObjectToken()
                                ? in.getParsingContext().pathAsPointer().toString()
                                : "");
                if (!place.matches()) {
                    continue;
                }
                if (place.group(1) == null) {
                    scope = List.of();
                } else if (place.group(1).endsWith("package")) {
                    scope = constantPrefix(trees.<JsonNode>readValue(in).path("path"));
                } else {
                    rules.add(of(scope, trees.readValue(in), policies.length <= maxKeptBytes));
                }
            }
        }
        return rules;
    }

    static List<String> constantPrefix(JsonNode steps) {
        List<String> prefix = new ArrayList<>();
        for (JsonNode step : steps) {
            if (!prefix.isEmpty() && !step.path("type").asText().equals("string")) {
                break;
            }
            prefix.add(step.path("value").asText());
        }
        return prefix;
    }

    /** Whether one path leads to, or through, the other. */
    static boolean overlap(List<String> one, List<String> other) {
        int shared = Math.min(one.size(), other.size());
        return one.subList(0, shared).equals(other.subList(0, shared));
    }

    private static CompiledRule of(List<String> scope, JsonNode rule, boolean keep) throws IOException {
        List<String> name = constantPrefix(rule.at("/head/ref"));
        if (scope.isEmpty() || name.isEmpty()) {
            throw new IOException("this OPA describes its rules in an unknown shape");
        }
        Set<List<String>> references = new HashSet<>();
        collect(rule, references);
        List<String> path = Stream.concat(scope.stream(), name.stream()).toList();
        return new CompiledRule(path, references, keep ? rule : MissingNode.getInstance());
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
}
