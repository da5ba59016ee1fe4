package dev.fieldgate.redis;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RedisServer;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.json.Json;
import dev.fieldgate.safelist.SafelistAdmin;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Two sidecars on one real Redis. Only the second lets budgets pass without it. */
class ReplicasIT {
    private static final String POLICY = """
            package authz

            decision := {
                "allow": allow,
                "budget": {"key": input.identity.client, "points": 100, "seconds": 31536000},
            }

            default allow := true

            allow := false if {
                input.identity.client == "listed-only"
                not input.operation.trusted
            }

            allow := false if input.fields[_].name == "payroll"
            """;
    private static RedisServer redis;
    private static RecordingUpstream upstream;
    private static RunningSidecar first;
    private static RunningSidecar second;

    @BeforeAll
    static void start() {
        redis = new RedisServer();
        upstream = new RecordingUpstream();
        first = replica().launch();
        second = replica().set("budget.fail-open", true).start();
        first.awaitReady();
    }

    @AfterAll
    static void stop() {
        redis.close();
        upstream.close();
        first.close();
        second.close();
    }

    @BeforeEach
    void forget() {
        upstream.reset();
    }

    @Test
    void concurrentCallersOfBothReplicasSpendOneBudgetExactly() {
        String token = Tokens.of("busy");
        List<CompletableFuture<HttpResponse<String>>> sent = IntStream.range(0, 80)
                .mapToObj(at -> (at % 2 == 0 ? first : second)
                        .request(token, "{\"query\": \"{ books(first: 4) { id } }\"}")
                        .build())
                .map(request -> Reply.CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofString()))
                .toList();

        Map<Integer, List<HttpResponse<String>>> byStatus =
                sent.stream().map(CompletableFuture::join).collect(Collectors.groupingBy(HttpResponse::statusCode));

        assertThat(byStatus).containsOnlyKeys(200, 429);
        assertThat(upstream.received()).hasSize(25);
        assertThat(byStatus.get(200))
                .extracting(reply ->
                        reply.headers().firstValue("ratelimit-remaining").orElseThrow())
                .hasSize(25)
                .doesNotHaveDuplicates();
        assertThat(byStatus.get(429))
                .allMatch(reply -> reply.headers().firstValue("retry-after").isPresent()
                        && reply.body().contains("RATE_LIMITED"));
    }

    @Test
    void onlyAllowedOperationsAreCharged() {
        String token = Tokens.of("careful");

        assertThat(first.query(token, "{ payroll books { id } }").status()).isEqualTo(403);
        assertThat(first.query(token, "{ books(first: 2000) { id } }").message())
                .isEqualTo("The operation's cost is 2000, over the limit of 1000 (limits.cost)");

        assertThat(second.query(token, "{ hello }").header("ratelimit-remaining"))
                .isEqualTo("99");
    }

    @Test
    void aQueryRegisteredAtOneReplicaRunsAtTheOther() {
        String token = Tokens.of("apollo");
        ObjectNode byHash = Json.object();
        byHash.putObject("extensions")
                .putObject("persistedQuery")
                .put("version", 1)
                .put("sha256Hash", Sha256.hex("{ hello }".getBytes(UTF_8)));
        assertThat(second.post(token, byHash.toString()).code()).isEqualTo("PERSISTED_QUERY_NOT_FOUND");

        first.post(token, byHash.deepCopy().put("query", "{ hello }").toString());

        assertThat(second.post(token, byHash.toString()).body()).isEqualTo(RecordingUpstream.REPLY);
    }

    @Test
    void theSafelistIsSharedAndThePolicySeesEachChange() {
        String token = Tokens.of("listed-only");
        assertThat(second.query(token, "{ book { id } }").status()).isEqualTo(403);

        assertThat(SafelistAdmin.add(first, "{'id': 'shared', 'body': '{ book { id } }'}")
                        .status())
                .isEqualTo(201);
        eventually(() ->
                assertThat(second.query(token, "{ book { id } }").status()).isEqualTo(200));
        assertThat(SafelistAdmin.add(second, "{'id': 'shared', 'body': '{ hello }'}")
                        .status())
                .isEqualTo(409);

        assertThat(SafelistAdmin.remove(second, "shared").status()).isEqualTo(204);
        eventually(
                () -> assertThat(first.query(token, "{ book { id } }").status()).isEqualTo(403));
    }

    @Test
    void withRedisDownBudgetsRefuseUnlessTheyMayPassAndThenServiceResumes() {
        String token = Tokens.of("patient");
        assertThat(SafelistAdmin.add(first, "{'id': 'kept', 'body': '{ shelf { __typename } }'}")
                        .status())
                .isEqualTo(201);
        eventually(() -> assertThat(
                        second.post(token, "{\"documentId\": \"kept\"}").body())
                .isEqualTo(RecordingUpstream.REPLY));
        upstream.reset();

        redis.close();
        try {
            Reply refused = first.query(token, "{ hello }");
            assertThat(refused.status()).isEqualTo(503);
            assertThat(refused.code()).isEqualTo("BUDGET_UNAVAILABLE");
            assertThat(upstream.received()).isEmpty();
            assertThat(second.post(token, "{\"documentId\": \"kept\"}").body()).isEqualTo(RecordingUpstream.REPLY);
            assertThat(SafelistAdmin.add(first, "{'body': '{ hello }'}").status())
                    .isEqualTo(503);
        } finally {
            redis.start();
        }

        for (RunningSidecar replica : List.of(first, second)) {
            eventually(() -> assertThat(replica.query(token, "{ hello }").header("ratelimit-limit"))
                    .isEqualTo("100"));
            assertThat(replica.log()).contains("Redis at 127.0.0.1").doesNotContain(RedisServer.PASSWORD);
        }
    }

    private static SidecarSetup replica() {
        return new SidecarSetup()
                .upstream(upstream.url())
                .policy(POLICY)
                .set("redis.url", redis.url())
                .set("redis.timeout", "10s")
                .set("limits.cost", 1000)
                .set("admin.token", SafelistAdmin.TOKEN);
    }
}
