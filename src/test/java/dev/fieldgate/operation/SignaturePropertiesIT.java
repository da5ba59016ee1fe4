package dev.fieldgate.operation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.filter.GraphqlJs;
import dev.fieldgate.filter.Sketch;
import dev.fieldgate.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Assume;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class SignaturePropertiesIT {
    private static final Pattern CHANGEABLE = Pattern.compile("(?<=if: )\\$b\\d|(?<=\\(n: )\\$n\\d|(?<!: )\\bid\\b");

    @Property(tries = 400, seed = "6", shrinking = ShrinkingMode.OFF)
    void everySpellingOfAnOperationHasOneSignature(@ForAll Random random) {
        Sketch sketch = Sketch.operation(random, random.nextInt(4) == 0 ? "mutation" : "query", 3, true);
        Assume.that(sketch.isValid());
        String respelled = sketch.respelled(random);

        assertThat(sign(respelled)).as("%s\nand %s", sketch.plain(), respelled).isEqualTo(sign(sketch.plain()));
    }

    @Property(tries = 300, seed = "6", shrinking = ShrinkingMode.OFF)
    void oneChangeAnywhereChangesTheSignature(@ForAll Random random) {
        Sketch sketch = Sketch.operation(random, "query", 3, true);
        String plain = sketch.plain();
        List<MatchResult> places = CHANGEABLE
                .matcher(plain)
                .results()
                .filter(it -> it.start() > plain.indexOf('{'))
                .toList();
        Assume.that(!places.isEmpty() && sketch.isValid());
        MatchResult place = places.get(random.nextInt(places.size()));
        String change = place.group().equals("id") ? "other: id" : place.group().startsWith("$b") ? "true" : "7";
        // The variable may have lost its only use.
        String kept = plain.replaceFirst("\\{", Matcher.quoteReplacement("{ " + usesOfVariables(plain)));
        int shift = kept.length() - plain.length();
        String changed = kept.substring(0, place.start() + shift) + change + kept.substring(place.end() + shift);

        assertThat(sign(changed)).as(changed).isNotEqualTo(sign(kept));
    }

    /** Small operations often coincide by chance. A real server is the judge of whether they are the same. */
    @Example
    void operationsWithOneSignatureGetOneResultFromARealServer() {
        Random random = new Random(6);
        Map<String, Set<String>> bySignature = Stream.generate(() -> Sketch.operation(random, "query", 1, false))
                .limit(3000)
                .filter(Sketch::isValid)
                .map(Sketch::plain)
                .collect(Collectors.groupingBy(SignaturePropertiesIT::sign, Collectors.toSet()));
        List<Set<String>> groups =
                bySignature.values().stream().filter(group -> group.size() > 1).toList();
        assertThat(groups).hasSizeGreaterThan(50);

        try (GraphqlJs server = new GraphqlJs()) {
            for (Set<String> group : groups) {
                assertThat(group.stream()
                                .map(query -> server.execute(query, Json.object(), List.of())
                                        .get("data"))
                                .distinct())
                        .as("%s", group)
                        .hasSize(1);
            }
        }
    }

    private static String usesOfVariables(String document) {
        return Stream.of("$b0", "$b1", "$b2", "$n0", "$n1", "$n2")
                .filter(document::contains)
                .map(name ->
                        name.startsWith("$b") ? "version @skip(if: " + name + ")" : "version @tag(n: " + name + ")")
                .collect(Collectors.joining(" "));
    }

    private static String sign(String document) {
        return Signature.of(Sketch.prepare(document));
    }
}
