package dev.fieldgate.persisted;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RedisServer;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.redis.RedisSettings;
import dev.fieldgate.redis.SharedStore;
import dev.fieldgate.work.Futures;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class PersistedQueriesIT {
    private static final PersistedSettings SMALL = new PersistedSettings(4096, 1000);
    private static RedisServer redis;
    private static SharedStore store;

    @BeforeAll
    static void start() {
        redis = new RedisServer();
        store = SharedStore.connect(
                RecordingUpstream.VERTX,
                new RedisSettings(URI.create(redis.url()), "test", Duration.ofSeconds(10), ClientTls.DEFAULT));
    }

    @AfterAll
    static void stop() {
        store.close();
        redis.close();
    }

    @Test
    void aMissAnswersAsApollosClientsExpect() {
        assertThatThrownBy(() -> find(hash("{ never }"))).isInstanceOfSatisfying(RefusedException.class, e -> {
            assertThat(e.refusal().message()).isEqualTo("PersistedQueryNotFound");
            assertThat(e.refusal().status()).isEqualTo(200);
            assertThat(e.refusal().headers()).containsEntry("cache-control", "private, no-cache, must-revalidate");
        });
        assertThatThrownBy(() -> find("bytes")).hasMessage("PersistedQueryNotFound");
    }

    @Test
    void anotherReplicaFindsTheExactText() {
        String text = "{ hello(text: \"Zürich \uD83D\uDE80\") }\r\n";

        assertThat(find(register(text))).isEqualTo(text);
    }

    @Test
    void redisDropsTheOldestOnceItsShareIsFull() {
        List<String> hashes = IntStream.range(0, 20)
                .mapToObj(at -> register("{ f" + at + " }" + " ".repeat(500)))
                .toList();

        assertThatThrownBy(() -> find(hashes.get(10))).hasMessage("PersistedQueryNotFound");
        assertThat(find(hashes.get(19))).startsWith("{ f19 }");
        assertThat(Futures.await(store.run("return {redis.call('LLEN', KEYS[1])}", List.of("persisted:order"))))
                .containsExactly("5");
    }

    @Test
    void aDocumentOverTheSizeIsNotKept() {
        assertThatThrownBy(() -> find(register("{ big }" + " ".repeat(1000)))).hasMessage("PersistedQueryNotFound");
    }

    @Test
    void aTextThatWasChangedInRedisIsAMissUntilAClientRegistersItAgain() {
        String hash = register("{ hello }");
        Futures.await(store.run(
                "return {redis.call('HSET', KEYS[1], ARGV[1], '{ other }')}", List.of("persisted:texts"), hash));

        assertThatThrownBy(() -> find(hash)).hasMessage("PersistedQueryNotFound");
        assertThat(find(register("{ hello }"))).isEqualTo("{ hello }");
    }

    @Test
    void onlyTheHashedTextPassesVerification() {
        PersistedQueries.verify(hash("{ a } # ?").toUpperCase(Locale.ROOT), "{ a } # ?");

        assertThatThrownBy(() -> PersistedQueries.verify(hash("{ a }"), "{ b }"))
                .hasMessageContaining("is not the SHA-256");
        assertThatThrownBy(() -> PersistedQueries.verify(hash("{ a } # ?"), "{ a } # \uD83D"))
                .hasMessageContaining("is not the SHA-256");
    }

    private static PersistedQueries newReplica() {
        return new PersistedQueries(SMALL, store, new Caches(new SimpleMeterRegistry()));
    }

    private static String register(String text) {
        Futures.await(newReplica().register(hash(text), text));
        return hash(text);
    }

    private static String find(String hash) {
        return Futures.await(newReplica().find(hash));
    }

    private static String hash(String text) {
        return Sha256.hex(text.getBytes(UTF_8));
    }
}
