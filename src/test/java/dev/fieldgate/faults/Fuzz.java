package dev.fieldgate.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.door.wire.RequestReader;
import dev.fieldgate.door.wire.WireSettings;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** What the fuzz tests share. {@code -Dtest.fuzz=N} makes each of them N times as long. */
public final class Fuzz {
    private static final SettingsReader DEFAULTS = new SettingsReader(SettingsSource.of(Map.of()));
    private static final Schema SCHEMA = SchemaLoader.fromSdl(Unchecked.resource("scenarios/schema.graphql"));
    private static final Analyzer ANALYZER = new Analyzer(
            OperationSettings.read(DEFAULTS),
            MeasureSettings.read(DEFAULTS),
            new Workers(16),
            new Caches(new SimpleMeterRegistry()));

    public static final RequestReader READER = new RequestReader(WireSettings.read(DEFAULTS));
    public static final int ROUNDS = Integer.getInteger("test.fuzz", 1);
    public static final List<String> JSON_WORDS = words("""
            null true 0 -0 -0.0 1.0 1e2 1e400 1e-400 1e99999999999 1e2147483647 2147483648 9007199254740993 "" "1" [] {}
            [null] [[1]] {"a":1} , : " \\ "\\u0000" "\\ud800" "\\ud83d\\ude00" "query" "Query" "\\u0071uery" "variables"
            "extensions" "operationName" "documentId" "persistedQuery" "limit" "meta" "id" "NEWEST" "__proto__"
            """);

    public static final String UPLOAD = """
            --edge
            Content-Disposition: form-data; name="operations"

            {"query":"mutation($file:Upload!,$more:[Upload!],$note:String){attach(file:$file,more:$more,note:$note)}",\
            "variables":{"file":null,"more":[null],"note":"n"}}
            --edge
            Content-Disposition: form-data; name="map"

            {"0":["variables.file"],"1":["variables.more.0"]}
            --edge
            Content-Disposition: form-data; name="0"; filename="a.txt"
            Content-Type: text/plain

            first file
            --edge
            Content-Disposition: form-data; name="1"

            second file
            --edge--
            """.replace("\n", "\r\n");

    private Fuzz() {}

    public static List<String> words(String spaced) {
        return List.of(spaced.strip().split("\\s+", -1));
    }

    /**
     * Reads mutations of the valid inputs. Each is refused, or is read and then passes the check; anything else that
     * is thrown fails the test, which names the input.
     */
    public static <T> void readMutations(
            Random random,
            List<String> valid,
            List<String> words,
            Function<String, T> read,
            BiConsumer<String, T> check) {
        int accepted = 0;
        for (int left = 300 * ROUNDS; left > 0; left--) {
            String input = Mutator.mutate(random, Mutator.pick(random, valid), words);
            try {
                Optional<T> meaning = unlessRefused(() -> read.apply(input));
                meaning.ifPresent(it -> check.accept(input, it));
                accepted += meaning.isPresent() ? 1 : 0;
            } catch (RuntimeException | AssertionError e) {
                throw new AssertionError("With the input " + TextNode.valueOf(input) + ": " + e, e);
            }
        }
        assertThat(accepted).as("mutations that stayed valid").isPositive();
    }

    public static <T> Optional<T> unlessRefused(Supplier<T> read) {
        try {
            return Optional.of(read.get());
        } catch (RefusedException e) {
            assertThat(e.refusal().status()).isBetween(400, 499);
            assertThat(Json.bytes(e.refusal().toJson())).isNotEmpty();
            return Optional.empty();
        }
    }

    static Analysis analyse(GraphqlRequest request) {
        return Futures.await(ANALYZER.analyse(SCHEMA, request.query(), request));
    }
}
