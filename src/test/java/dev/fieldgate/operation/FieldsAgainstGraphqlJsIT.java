package dev.fieldgate.operation;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.analysis.FieldsJson;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.filter.Sketch;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The judge is graphql-js, which runs each generated operation as we forward it, and as the caller wrote it. */
class FieldsAgainstGraphqlJsIT {
    private static final int REQUESTS = 600;

    /** JavaScript has one kind of number. */
    private static final Comparator<JsonNode> AS_JAVASCRIPT = (ours, theirs) -> {
        boolean numbers = ours.isNumber() && theirs.isNumber();
        boolean same = numbers ? ours.doubleValue() == theirs.doubleValue() : ours.equals(theirs);
        return same ? 0 : 1;
    };

    private record Case(RandomRequest request, JsonNode fields, String forwarded) {}

    private static final List<Case> CASES = new ArrayList<>();
    private static final List<String> REFUSALS = new ArrayList<>();
    private static JsonNode runs;

    @BeforeAll
    static void run(@TempDir Path folder) throws IOException {
        ArrayNode requests = Json.array();
        try (Workers workers = new Workers(1)) {
            MeasureSettings measures = MeasureSettings.read(new SettingsReader(SettingsSource.of(Map.of())));
            Analyzer analyzer = new Analyzer(Sketch.LIMITS, measures, workers, new Caches(new SimpleMeterRegistry()));
            IntStream.range(0, REQUESTS).mapToObj(RandomRequest::new).forEach(request -> analyse(analyzer, request));
        }
        for (Case one : CASES) {
            requests.addObject()
                    .put("query", one.forwarded())
                    .set("variables", one.request().variables());
            requests.addObject()
                    .put("query", one.request().query())
                    .set("variables", one.request().variables());
        }
        Path file = Files.write(folder.resolve("requests.json"), Json.bytes(requests));
        runs = Json.read(NodeProgram.run("judges/resolvers.js", RandomRequest.SCHEMA_FILE, file.toString()));
    }

    @Test
    void everyResolverThatRunsIsInTheFieldsWithTheArgumentsThatItGot() {
        assertRunsAreListed(0);
    }

    @Test
    void theSameHoldsForTheCallersOwnTextWhichAGatewayForwards() {
        assertRunsAreListed(1);
    }

    @Test
    void theFieldsAreExactlyThoseThatCanRun() {
        for (int at = 0; at < CASES.size(); at++) {
            Stream<String> listed = CASES.get(at)
                    .fields()
                    .valueStream()
                    .filter(field -> !field.path("name").asText().startsWith("__"))
                    .map(field -> joined(field.<ArrayNode>withArray("parents")
                                    .deepCopy()
                                    .add(field.get("coordinate"))) + " " + joined(field.get("path")));

            assertThat(listed)
                    .as("%s", CASES.get(at).request())
                    .containsExactlyInAnyOrderElementsOf(runs.get(2 * at + 1)
                            .path("reachable")
                            .valueStream()
                            .map(JsonNode::asText)
                            .toList());
        }
    }

    @Test
    void onlyFieldsThatCannotBeMergedAndOperationsOverALimitAreRefused() {
        assertThat(REFUSALS)
                .allMatch(message -> message.matches("(?s).*(FieldsConflict|limits\\.).*"))
                .hasSizeLessThan(REQUESTS / 10);
    }

    private static String joined(JsonNode names) {
        return names.valueStream().map(JsonNode::asText).collect(Collectors.joining(","));
    }

    private static void assertRunsAreListed(int spelling) {
        int resolvers = 0;
        for (int at = 0; at < CASES.size(); at++) {
            Case one = CASES.get(at);
            JsonNode run = runs.get(2 * at + spelling);
            assertThat(run.path("errors"))
                    .as("%s\nforwarded as %s", one.request(), one.forwarded())
                    .isEmpty();
            run.path("ran").forEach(resolver -> assertListed(resolver, one));
            resolvers += run.path("ran").size();
        }
        assertThat(resolvers).isGreaterThan(3 * REQUESTS);
    }

    private static void assertListed(JsonNode resolver, Case one) {
        List<JsonNode> arguments = one.fields()
                .valueStream()
                .filter(field -> Stream.of("coordinate", "parents", "path")
                        .allMatch(key -> field.get(key).equals(resolver.get(key))))
                .map(field -> field.get("args"))
                .toList();
        assertThat(arguments)
                .as("%s ran in %s", resolver, one.request())
                .anyMatch(args -> args.equals(AS_JAVASCRIPT, resolver.get("args")));
    }

    private static void analyse(Analyzer analyzer, RandomRequest request) {
        try {
            Analysis analysis = Futures.await(analyzer.analyse(
                    RandomRequest.SCHEMA,
                    request.query(),
                    GraphqlRequest.of(request.query(), null, request.variables())));
            JsonNode fields = Unchecked.get(
                    () -> Json.read(analysis.fieldsJson(FieldsJson.ALL_KEYS).json()));
            CASES.add(new Case(request, fields, analysis.prepared().printed()));
        } catch (RefusedException e) {
            REFUSALS.add(e.getMessage());
        }
    }
}
