package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Says which document under {@code data} a reference in one module names, and which one a rule defines. */
final class DataPaths {
    /** Stands for a step that is not a constant. */
    static final String ANY = "*";

    private final List<String> ownPackage;
    private final Map<String, List<String>> imports = new HashMap<>();

    DataPaths(JsonNode module) {
        ownPackage = stepsOf(module.at("/package/path"));
        for (JsonNode line : module.path("imports")) {
            List<String> path = stepsOf(line.at("/path/value"));
            if (!path.isEmpty()) {
                imports.put(line.path("alias").asText(path.get(path.size() - 1)), path);
            }
        }
    }

    List<String> definedBy(JsonNode rule) {
        return joined(ownPackage, stepsOf(rule.at("/head/ref")));
    }

    /** Empty for a term that is no reference. A local variable passes for a rule of its name. */
    List<String> namedBy(JsonNode term) {
        return resolve(Syntax.is(term, "ref") ? stepsOf(term.path("value")) : Syntax.namesOf(term));
    }

    List<String> resolve(List<String> steps) {
        if (steps.isEmpty() || steps.get(0).equals("data")) {
            return steps;
        }
        List<String> imported = imports.get(steps.get(0));
        return imported == null ? joined(ownPackage, steps) : joined(imported, steps.subList(1, steps.size()));
    }

    /** Whether one path may lead into the other. */
    static boolean overlap(List<String> one, List<String> other) {
        return IntStream.range(0, Math.min(one.size(), other.size()))
                .allMatch(at -> one.get(at).equals(other.get(at))
                        || one.get(at).equals(ANY)
                        || other.get(at).equals(ANY));
    }

    static List<String> joined(List<String> start, List<String> rest) {
        return Stream.concat(start.stream(), rest.stream()).toList();
    }

    private static List<String> stepsOf(JsonNode terms) {
        return IntStream.range(0, terms.size())
                .mapToObj(at -> at == 0 || Syntax.is(terms.get(at), "string") ? Syntax.text(terms.get(at)) : ANY)
                .toList();
    }
}
