package dev.fieldgate.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Credentials that never expire, and are revoked or lose a role while a socket is open. */
class RevocationIT {
    private static RecordingUpstream authService;
    private static SocketUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        authService = new RecordingUpstream();
        upstream = new SocketUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url().replace("ws:", "http:"))
                .set("oidc.issuer", null)
                .set("oidc.audience", null)
                .set("oidc.hs256-secret", null)
                .set("auth-service.url", authService.url())
                .set("auth-service.cache", "100ms")
                .set("auth-service.timeout", "10s")
                .policy("package authz\n\ndecision := input.identity.claims.role == \"clerk\"\n")
                .start();
    }

    @AfterAll
    static void stop() {
        sidecar.close();
        upstream.close();
        authService.close();
    }

    @ParameterizedTest
    @CsvSource({"Bearer revoked, 401, UNAUTHENTICATED", "Token demoted, 200, FORBIDDEN"})
    void theSubscriptionEndsAndNothingMoreStarts(String credentials, int laterStatus, String code) {
        upstream.reset();
        authService.reset();
        authService.answerJson("{\"sub\":\"ann\",\"role\":\"clerk\"}");
        try (TestSocket socket = new TestSocket(sidecar.port(), Map.of())) {
            socket.init(Map.of("authorization", credentials));
            socket.subscribe("1", "subscription { ticks }");
            upstream.awaitSubscribed(1);

            authService.answer((sent, request) ->
                    request.response().setStatusCode(laterStatus).end("{\"sub\":\"ann\",\"role\":\"guest\"}"));

            assertThat(socket.next().at("/payload/0/extensions/code").asText()).isEqualTo(code);
            socket.subscribe("2", "mutation { save(profile: {}) }");
            assertThat(socket.next().at("/payload/0/extensions/code").asText()).isEqualTo(code);
            assertThat(upstream.subscribed()).hasSize(1);
            assertThat(authService.received())
                    .allMatch(sent -> credentials.equals(sent.headers().get("authorization")));
        }
    }
}
