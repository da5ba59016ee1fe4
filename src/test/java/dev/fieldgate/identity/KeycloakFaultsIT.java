package dev.fieldgate.identity;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Relay;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.work.Threads;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/** Real Keycloak comes late, goes away and changes its keys, while requests flow through the sidecar. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class KeycloakFaultsIT {
    private final TestRealm realm = new TestRealm();
    private final Relay relay = new Relay(Keycloak.shared().url()).cut();
    private final RecordingUpstream upstream = new RecordingUpstream();
    private final RunningSidecar sidecar = new SidecarSetup()
            .keycloak()
            .set("oidc.issuer", realm.issuer())
            .set("oidc.discovery-url", realm.through(relay))
            .set("oidc.keys-refresh", "2s")
            .set("oidc.timeout", "4s")
            .schema("type Query { ping: Boolean }")
            .policy(SidecarSetup.ALLOW_ALL)
            .upstream(upstream.url())
            .launch();

    @AfterAll
    void stop() {
        sidecar.close();
        upstream.close();
        relay.close();
        realm.close();
    }

    @Test
    @Order(1)
    void aTokenIs503UntilKeycloakHasStartedAndThenWorks() {
        String token = realm.token("app");
        eventually(() -> assertThat(liveness()).isEqualTo(200));
        Reply early = ping(token);
        assertThat(List.of(early.status(), early.code())).containsExactly(503, "IDENTITY_UNAVAILABLE");
        assertThat(sidecar.isReady()).isFalse();
        assertThat(upstream.received()).isEmpty();

        relay.open();
        sidecar.awaitReady();
        assertThat(ping(token).status()).isEqualTo(200);
    }

    @Test
    void knownKeysKeepWorkingWhileKeycloakIsDownOrFrozen() {
        relay.open();
        sidecar.awaitReady();
        try (Traffic good = new Traffic(1, constant(realm.token("app")))) {
            for (Runnable fault : List.<Runnable>of(relay::cut, relay::freeze)) {
                fault.run();
                assertThat(ping(unknownKey()).code()).isEqualTo("IDENTITY_UNAVAILABLE");
                assertThat(ping(realm.token("app")).status()).isEqualTo(200);
                assertThat(sidecar.isReady()).isTrue();
            }
            relay.open();
            eventually(() -> assertThat(ping(unknownKey()).status()).isEqualTo(401));
            assertThat(good.statuses()).containsOnly(200);
        }
    }

    @Test
    void aFloodOfUnknownKeysNeitherHammersKeycloakNorBlocksARotation() {
        relay.open();
        sidecar.awaitReady();
        String old = realm.token("app");
        long fetchesBefore = relay.requests("/realms/");
        long start = System.nanoTime();
        String oldKey;
        try (Traffic good = new Traffic(1, constant(old));
                Traffic flood = new Traffic(40, this::unknownKey)) {
            eventually(() -> assertThat(flood.statuses()).hasSizeGreaterThan(40));
            oldKey = realm.rotate();
            assertThat(ping(realm.token("app")).status())
                    .as("the new key's first token")
                    .isEqualTo(200);
            assertThat(flood.statuses()).containsOnly(401);
            assertThat(good.statuses()).containsOnly(200);
        }
        long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start);
        assertThat(relay.requests("/realms/") - fetchesBefore).isBetween(1L, seconds + 3);

        try (Traffic current = new Traffic(1, constant(realm.token("app")))) {
            realm.retire(oldKey);
            eventually(() -> assertThat(ping(old).status())
                    .as("a cached token of the retired key")
                    .isEqualTo(401));
            assertThat(current.statuses()).containsOnly(200);
        }
        assertThat(sidecar.log().lines()).hasSizeLessThan(40).noneMatch(line -> line.contains("eyJ"));
    }

    private int liveness() {
        try {
            return sidecar.admin("/q/health/live").status();
        } catch (UncheckedIOException notListening) {
            return 0;
        }
    }

    private Reply ping(String token) {
        return sidecar.query(token, "{ ping }");
    }

    private String unknownKey() {
        ObjectNode claims = SignedTokens.claims().put("iss", realm.issuer());
        return SignedTokens.rs256(claims, "kid", UUID.randomUUID().toString()).substring("Bearer ".length());
    }

    private static Supplier<String> constant(String token) {
        return () -> token;
    }

    /** Callers that each send one request after another; a request with no answer counts as status 0. */
    private final class Traffic implements AutoCloseable {
        private final Queue<Integer> statuses = new ConcurrentLinkedQueue<>();
        private final List<Thread> callers;
        private volatile boolean stopped;

        Traffic(int count, Supplier<String> tokens) {
            callers = Stream.generate(() -> Threads.named("caller").newThread(() -> call(tokens)))
                    .limit(count)
                    .toList();
            callers.forEach(Thread::start);
        }

        List<Integer> statuses() {
            return List.copyOf(statuses);
        }

        private void call(Supplier<String> tokens) {
            for (int sent = 0; !stopped && sent < 5000; sent++) {
                try {
                    statuses.add(ping(tokens.get()).status());
                } catch (UncheckedIOException noAnswer) {
                    statuses.add(0);
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
            }
        }

        @Override
        public void close() {
            stopped = true;
            callers.forEach(caller -> Unchecked.run(caller::join));
        }
    }
}
