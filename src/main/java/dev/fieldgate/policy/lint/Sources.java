package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rules and data that a policy looks a value up in, and so what it takes their strings for. */
final class Sources {
    private static final List<String> BY_ROLE = List.of("data", "fieldgate", "by_role");

    private record Source(List<String> path, Use use) {}

    private final Set<Source> sources = new LinkedHashSet<>();

    Sources(Collection<JsonNode> modules) {
        for (JsonNode module : modules) {
            DataPaths paths = new DataPaths(module);
            module.path("rules").forEach(rule -> note(rule, paths));
        }
    }

    /** A rule of which the policy takes only one named part, as in {@code config.public}, may hold anything beside it. */
    Use useOfRule(List<String> path) {
        return useOf(path, source -> source.path().stream().skip(path.size()).allMatch(DataPaths.ANY::equals));
    }

    /** In a role table, a lone string may be one coordinate, or a comment. */
    Use useOfData(List<String> path) {
        Use listed = useOf(path, source -> path.size() - source.path().size() == (source.use() == Use.PATTERN ? 2 : 1));
        boolean lone = useOf(path, source -> path.size() - source.path().size() == 1) == Use.PATTERN;
        return lone ? Use.LIKELY : listed;
    }

    private Use useOf(List<String> path, Predicate<Source> covers) {
        return sources.stream()
                .filter(source -> DataPaths.overlap(source.path(), path) && covers.test(source))
                .map(Source::use)
                .reduce(Use::or)
                .orElse(Use.UNKNOWN);
    }

    private void note(JsonNode rule, DataPaths paths) {
        List<Syntax.Call> calls = Syntax.callsIn(rule).toList();
        Set<String> locals = Stream.concat(
                        rule.at("/head/args").valueStream(),
                        calls.stream()
                                .filter(call -> call.operator().equals("assign"))
                                .map(call -> call.operand(0)))
                .map(Syntax::text)
                .collect(Collectors.toSet());
        for (Syntax.Call call : calls) {
            boolean table =
                    paths.resolve(List.of(call.operator().split("\\.", -1))).equals(BY_ROLE);
            JsonNode collection = call.operand(table ? 0 : 1);
            List<String> names = Syntax.namesOf(collection);
            if ((table || call.operator().equals(Syntax.MEMBER))
                    && !names.isEmpty()
                    && !locals.contains(names.get(0))) {
                Use use = table ? Use.PATTERN : Use.beside(call.operand(0));
                sources.add(new Source(paths.namedBy(collection), use == Use.OTHER ? Use.UNKNOWN : use));
            }
        }
    }
}
