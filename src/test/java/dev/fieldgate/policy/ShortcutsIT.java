package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.analysis.FieldsJson;
import dev.fieldgate.cache.Bytes;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whatever is left out of the input or taken from the cache, the answer is the one that OPA gives to the whole input. */
class ShortcutsIT {
    private static final int POLICIES = 200;
    private static final Schema SCHEMA = SchemaLoader.fromSdl(Unchecked.resource("scenarios/schema.graphql"));
    private static final List<String> OPERATIONS = List.of(
            "{ hello }",
            "{ x: hello }",
            "query Named { hello(text: \"a\") payroll }",
            "query($n: Float!) { convert(amount: $n) }",
            "query($n: Float!) { b: convert(amount: $n) a: convert(amount: 7) c: convert(amount: 7) }",
            "{ book { title author { name books { title } } } }",
            "{ shelf { items(limit: 3) { title id } } }",
            "{ z: books(filter: {}) { id } a: books(filter: {limit: 20}) { id } }",
            "{ node(id: 1) { id } __schema { queryType { name } } }",
            "mutation { save(profile: {role: \"x\"}) }");

    /** Each line of the file gives a value to {@code seen}, in a way of its own. A policy reports one to three. */
    private static final List<String> WAYS = Unchecked.resource("policy/ways-to-read.txt")
            .lines()
            .filter(line -> !line.isBlank() && !line.startsWith("#"))
            .toList();

    @TempDir
    static Path folder;

    private static OpaProcess opa;
    private static byte[] compiled;
    private static List<PolicyInput> inputs;

    @BeforeAll
    static void start() throws IOException {
        Random random = new Random(4);
        for (int number = 0; number < POLICIES; number++) {
            List<String> ways = number < WAYS.size()
                    ? List.of(WAYS.get(number))
                    : random.ints(2 + random.nextInt(2), 0, WAYS.size())
                            .mapToObj(WAYS::get)
                            .toList();
            Files.writeString(folder.resolve("p" + number + ".rego"), policy(number, ways));
        }
        Files.writeString(folder.resolve("shared.rego"), Unchecked.resource("policy/shared.rego"));
        Files.writeString(folder.resolve("data.json"), Unchecked.resource("policy/data.json"));
        PolicySettings settings = settings("p0/decision");
        opa = OpaProcess.start(
                RecordingUpstream.VERTX, OpaBinary.find(settings, line -> {}), PolicyFiles.read(folder), settings);
        compiled = Futures.await(opa.client().get("/v1/policies", Duration.ofSeconds(60)))
                .body()
                .getBytes();
        inputs = IntStream.range(0, 2 * OPERATIONS.size())
                .mapToObj(number -> input(number, random))
                .toList();
    }

    @AfterAll
    static void stop() {
        opa.close();
    }

    @Test
    void aReducedInputGetsTheSameAnswerAndOneKeyNeverHasTwo() throws IOException {
        List<CompiledRule> rules = CompiledRule.readAll(compiled, Long.MAX_VALUE);
        int narrowed = 0;
        int shared = 0;
        for (int number = 0; number < POLICIES; number++) {
            InputPaths reads = new PolicyReach(rules, List.of("data", "p" + number, "decision")).inputPaths();
            narrowed += reads.fieldKeys().equals(FieldsJson.ALL_KEYS) ? 0 : 1;
            Map<Bytes, JsonNode> cache = new HashMap<>();
            try (OpaClient client =
                    new OpaClient(RecordingUpstream.VERTX, opa.address(), settings("p" + number + "/decision"))) {
                for (PolicyInput input : inputs) {
                    Question reduced = input.question(reads);
                    JsonNode whole = ask(client, input.question(InputPaths.EVERYTHING));
                    shared += cache.containsKey(reduced.key()) ? 1 : 0;

                    assertThat(cache.computeIfAbsent(reduced.key(), key -> ask(client, reduced)))
                            .as("%s on %s", Files.readString(folder.resolve("p" + number + ".rego")), input.request())
                            .isEqualTo(whole);
                }
            }
        }
        assertThat(narrowed).as("policies whose fields were narrowed").isBetween(POLICIES / 4, POLICIES * 3 / 4);
        assertThat(shared).as("answers that came from the cache").isGreaterThan(POLICIES);
    }

    @Test
    void aUsualPolicyIsSentOnlyWhatItNames() throws IOException {
        InputPaths reads = reach("usual").inputPaths();

        assertThat(reads.names()).containsExactly("input.fields", "input.identity.roles");
        assertThat(new String(inputs.get(0).question(reads).body(), UTF_8))
                .isEqualTo("{\"input\":{\"identity\":{\"roles\":[\"staff\"]},"
                        + "\"fields\":[{\"coordinate\":\"Query.hello\",\"path\":[\"hello\"],\"args\":{}}]}}");
    }

    @ParameterizedTest
    @CsvSource({"clock,time.now_ns", "network,http.send", "replaced,uuid.rfc4122", "dynamic,rand.intn", "usual,"})
    void theCacheIsOffExactlyWhereANonDeterministicBuiltInCanBeReached(String rule, String builtIn) throws IOException {
        PolicySettings settings = settings("shared/" + rule);

        Shortcuts shortcuts =
                Shortcuts.of(reach(rule), settings, BuiltIns.nonDeterministic(OpaBinary.find(settings, line -> {})));

        assertThat(shortcuts.noCacheBecause()).isEqualTo(builtIn == null ? null : "the policy can reach " + builtIn);
    }

    private static PolicyReach reach(String rule) throws IOException {
        return new PolicyReach(CompiledRule.readAll(compiled, Long.MAX_VALUE), List.of("data", "shared", rule));
    }

    private static JsonNode ask(OpaClient client, Question question) {
        return Futures.await(client.ask(question.body(), Trace.NONE)).decision().message();
    }

    private static String policy(int number, List<String> ways) {
        StringBuilder rego =
                new StringBuilder("package p" + number + "\nimport data.shared\nimport input.identity as me\n");
        for (int way = 0; way < ways.size(); way++) {
            rego.append("way%d := [seen | %s]\n".formatted(way, ways.get(way)));
        }
        String all =
                IntStream.range(0, ways.size()).mapToObj(way -> "way" + way).collect(Collectors.joining(", "));
        return rego + "decision := {\"allow\": true, \"message\": {\"seen\": [" + all + "]}}\n";
    }

    private static PolicySettings settings(String rule) {
        return PolicySettings.read(new SettingsReader(SettingsSource.of(
                Map.of("policy.dir", folder.toString(), "policy.rule", rule, "policy.timeout", "30s"))));
    }

    private static PolicyInput input(int number, Random random) {
        SettingsReader defaults = new SettingsReader(SettingsSource.of(Map.of()));
        Analyzer analyzer = new Analyzer(
                OperationSettings.read(defaults),
                MeasureSettings.read(defaults),
                new Workers(1),
                new Caches(new SimpleMeterRegistry()));
        String query = OPERATIONS.get(number % OPERATIONS.size());
        GraphqlRequest request = GraphqlRequest.of(query, null, Json.object().put("n", 3 + 4 * random.nextInt(2)));
        String client = random.nextBoolean() ? "web" : "app";
        ObjectNode claims = Json.object()
                .put("tier", random.nextBoolean() ? "gold" : "base")
                .put("pick", "returns");
        claims.set(
                "org",
                random.nextBoolean() ? TextNode.valueOf("none") : Json.object().put("id", random.nextInt(2)));
        List<String> roles = number == 0 || random.nextBoolean() ? List.of("staff") : List.of();
        Identity caller = new Identity(
                true, "issuer", "s" + random.nextInt(2), client, null, roles, List.of(), claims, null, null);
        HttpFacts http = HttpFacts.local();
        http.headers().add("x-tenant", "t" + random.nextInt(2));
        boolean trusted = random.nextBoolean();
        return new PolicyInput(
                caller, Futures.await(analyzer.analyse(SCHEMA, query, request)), request, http, () -> trusted);
    }
}
