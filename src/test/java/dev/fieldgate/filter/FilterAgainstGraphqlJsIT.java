package dev.fieldgate.filter;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.Operation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import net.jqwik.api.statistics.Statistics;

/** The judge is a real server that gets the whole operation, and whose denied resolvers throw. */
class FilterAgainstGraphqlJsIT {
    private static GraphqlJs server;

    @BeforeContainer
    static void start() {
        server = new GraphqlJs();
    }

    @AfterContainer
    static void stop() {
        server.close();
    }

    @Property(tries = 700, seed = "6", shrinking = ShrinkingMode.OFF)
    void theDataIsTheSameAndNoDeniedResolverRuns(@ForAll Random random) {
        Sketch sketch = Sketch.operation(random, random.nextInt(6) == 0 ? "mutation" : "query", 3, true);
        Assume.that(sketch.isValid());
        String query = sketch.withFragments(random);
        ObjectNode variables = Json.object();
        IntStream.range(0, 3)
                .forEach(at -> variables.put("b" + at, random.nextBoolean()).put("n" + at, at));
        Operation operation = Operation.of(Sketch.prepare(query), variables, Sketch.LIMITS);
        List<Denial> denials = deny(operation, random);
        Assume.that(!denials.isEmpty());

        Statistics.collect(compare(operation, denials));
        Statistics.coverage(outcomes -> {
            outcomes.check("filtered").percentage(share -> share > 60);
            // graphql-java lists fields below type conditions that exclude one another, and those are not pruned.
            outcomes.check("not prunable").percentage(share -> share < 5);
        });
    }

    private static String compare(Operation operation, List<Denial> denials) {
        Pruned pruned;
        try {
            pruned = Pruned.of(operation, denials, Sketch.LIMITS);
        } catch (RefusedException e) {
            assertThat(e.refusal().code()).isEqualTo(ErrorCode.FORBIDDEN);
            boolean rootsGone = denials.stream().map(Denial::field).toList().containsAll(operation.roots());
            return rootsGone || operation.prepared().isMutation() ? "refused by rule" : "not prunable";
        }
        List<String> sites =
                denials.stream().map(denial -> GraphqlJs.siteOf(denial.field())).toList();
        ObjectNode expected = server.execute(operation.prepared().source(), operation.variables(), sites);
        ObjectNode actual = pruned.restore(server.execute(pruned.query(), pruned.variables(), List.of()));

        String story = operation.prepared().source() + "\n" + operation.variables() + "\nless " + sites + "\nis "
                + pruned.query();
        assertThat(actual.get("data").toString())
                .as(story)
                .isEqualTo(expected.get("data").toString());
        assertThat(actual.at("/extensions/ran")
                        .valueStream()
                        .map(JsonNode::asText)
                        .filter(sites::contains))
                .as(story)
                .isEmpty();
        // The reference stops at an object's first failed non-null field, and so may report fewer.
        if (actual.path("errors").size() < 100) {
            assertThat(pathsOf(actual).containsAll(pathsOf(expected))).as(story).isTrue();
        }
        assertThat(actual.has("errors")).as(story).isEqualTo(expected.has("errors"));
        return "filtered";
    }

    /** By coordinate, as most policies do, or by single entries of {@code input.fields}. */
    private static List<Denial> deny(Operation operation, Random random) {
        boolean byCoordinate = random.nextBoolean();
        Map<String, Boolean> verdicts = new HashMap<>();
        return operation.fields().stream()
                .filter(field -> verdicts.computeIfAbsent(
                        byCoordinate ? field.site().coordinate() : GraphqlJs.siteOf(field),
                        key -> random.nextInt(field.site().parents().isEmpty() ? 10 : 5) == 0))
                .map(field -> new Denial(field, "no"))
                .toList();
    }

    private static List<JsonNode> pathsOf(JsonNode response) {
        return response.path("errors")
                .valueStream()
                .map(error -> error.path("path"))
                .toList();
    }
}
