package dev.fieldgate.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.json.Json;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The decision cache in a running sidecar. */
class DecisionCacheIT {
    private static final String ALLOW_FAST = """
            package authz

            decision := {"allow": true, "budget": {"key": input.identity.client, "points": 3, "seconds": 3600}}
            """;

    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url())
                .set("policy.timeout", "60s")
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @Test
    void aHitIsAuditedMeasuredAndCharged() {
        sidecar.reloadPolicy(ALLOW_FAST);
        double hits = sidecar.metric("fieldgate_cache_lookups_total", "cache=\"decisions\"", "result=\"hit\"");
        String token = Tokens.of("spender");

        List<Reply> replies = Stream.generate(() -> sidecar.query(token, "{ hello }"))
                .limit(4)
                .toList();

        assertThat(replies).extracting(Reply::status).containsExactly(200, 200, 200, 429);
        assertThat(replies).extracting(DecisionCacheIT::wasCached).containsExactly(false, true, true, true);
        assertThat(sidecar.metric("fieldgate_cache_lookups_total", "cache=\"decisions\"", "result=\"hit\""))
                .isEqualTo(hits + 3);
    }

    @Test
    void aChangeOfDataAloneTakesEffectForTheNextRequest() {
        sidecar.awaitReload("policy", () -> sidecar.setup().file("policy/data.json", "{\"open\": true}"));
        sidecar.reloadPolicy("package authz\n\ndecision := data.open\n");
        sidecar.query(Tokens.of("web"), "{ hello }");
        assertThat(wasCached(sidecar.query(Tokens.of("web"), "{ hello }"))).isTrue();

        sidecar.awaitReload("policy", () -> sidecar.setup().file("policy/data.json", "{\"open\": false}"));

        assertThat(sidecar.query(Tokens.of("web"), "{ hello }").status()).isEqualTo(403);
    }

    @Test
    void anAnswerThatWasInFlightAcrossAReloadIsNotKept() throws Exception {
        sidecar.reloadPolicy("package authz\n\ndecision := 1 < 2\n");
        RunningSidecar.eventually(() -> assertThat(sidecar.opas()).hasSize(1));
        ProcessHandle earlier = sidecar.opas().get(0);
        signal("STOP", earlier);
        CompletableFuture<Reply> inFlight =
                CompletableFuture.supplyAsync(() -> sidecar.query(Tokens.of("web"), "{ hello }"));
        RunningSidecar.eventually(
                () -> assertThat(sidecar.metric("fieldgate_requests_active")).isEqualTo(1));

        sidecar.reloadPolicy("package authz\n\ndecision := 1 > 2\n");
        signal("CONT", earlier);

        assertThat(inFlight.get().status()).isEqualTo(200);
        assertThat(sidecar.query(Tokens.of("web"), "{ hello }").status()).isEqualTo(403);
    }

    @Test
    void aPolicyThatReadsTheClockIsAskedEveryTimeAndTheLogSaysWhy() {
        sidecar.reloadPolicy("package authz\n\ndecision := time.now_ns() > 0\n");
        sidecar.query(Tokens.of("web"), "{ hello }");

        assertThat(wasCached(sidecar.query(Tokens.of("web"), "{ hello }"))).isFalse();
        assertThat(sidecar.log()).contains("The decision cache is off: the policy can reach time.now_ns");
    }

    @Test
    void aRuleInAFileWithACapitalEndingCounts() {
        sidecar.awaitReload(
                "policy", () -> sidecar.setup().file("policy/closed.REGO", "package closed\n\nall := true\n"));
        sidecar.reloadPolicy("package authz\n\ndefault decision := true\n\ndecision := false if data.closed.all\n");

        assertThat(sidecar.query(Tokens.of("web"), "{ hello }").status()).isEqualTo(403);
    }

    @Test
    void aFailureIsNeverKept() {
        sidecar.reloadPolicy("package authz\n\ndecision := to_number(input.identity.client) > 0\n");
        double hits = sidecar.metric("fieldgate_cache_lookups_total", "cache=\"decisions\"", "result=\"hit\"");

        assertThat(List.of(sidecar.query(Tokens.of("web"), "{ hello }"), sidecar.query(Tokens.of("web"), "{ hello }")))
                .extracting(Reply::code)
                .containsOnly("POLICY_UNAVAILABLE");
        assertThat(sidecar.metric("fieldgate_cache_lookups_total", "cache=\"decisions\"", "result=\"hit\""))
                .isEqualTo(hits);
    }

    @Test
    void aNewArgumentReusesTheTokenTheDocumentAndItsFields() {
        sidecar.reloadPolicy(SidecarSetup.ALLOW_ALL);
        String token = Tokens.of("web");
        String query = "query Reused($n: Float!) { convert(amount: $n) }";
        sidecar.query(token, query, Json.object().put("n", 1));
        double misses = sidecar.metric("fieldgate_cache_lookups_total", "result=\"miss\"");
        double resolved = sidecar.metric("fieldgate_cache_lookups_total", "cache=\"operations\"", "result=\"miss\"");

        sidecar.query(token, query, Json.object().put("n", 2));

        assertThat(sidecar.metric("fieldgate_cache_lookups_total", "result=\"miss\""))
                .isEqualTo(misses + 1);
        assertThat(sidecar.metric("fieldgate_cache_lookups_total", "cache=\"operations\"", "result=\"miss\""))
                .isEqualTo(resolved + 1);
    }

    @Test
    void aLoadedPolicyThatNamesAMissingFieldIsWarnedOf() {
        sidecar.reloadPolicy("package authz\n\ndecision := input.fields[0].coordinate != \"Query.payrol\"\n");

        RunningSidecar.eventually(
                () -> assertThat(sidecar.log()).containsPattern("WARN .*authz.rego:3.*Query.payroll"));
    }

    private static boolean wasCached(Reply reply) {
        return sidecar.audit(reply).at("/policy/cached").asBoolean();
    }

    private static void signal(String name, ProcessHandle process) throws Exception {
        assertThat(new ProcessBuilder("/bin/sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }
}
