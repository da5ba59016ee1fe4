package dev.fieldgate.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Credentials that never expire, and are revoked while a socket is open. */
class RevocationIT {
    @Test
    void aRevokedTokenEndsItsSubscriptionAndStartsNothingMore() {
        try (RecordingUpstream authService = new RecordingUpstream();
                SocketUpstream upstream = new SocketUpstream();
                RunningSidecar sidecar = new SidecarSetup()
                        .upstream(upstream.url().replace("ws:", "http:"))
                        .set("oidc.issuer", null)
                        .set("oidc.audience", null)
                        .set("oidc.hs256-secret", null)
                        .set("auth-service.url", authService.url())
                        .set("auth-service.cache", "100ms")
                        .start();
                TestSocket socket = new TestSocket(sidecar.port(), Map.of())) {
            authService.answerJson("{\"sub\":\"ann\"}");
            socket.init(Map.of("authorization", "Bearer opaque"));
            socket.subscribe("1", "subscription { ticks }");
            upstream.awaitSubscribed(1);

            authService.answer(
                    (sent, request) -> request.response().setStatusCode(401).end());

            assertThat(socket.next().at("/payload/0/extensions/code").asText()).isEqualTo("UNAUTHENTICATED");
            socket.subscribe("2", "mutation { save(profile: {}) }");
            assertThat(socket.next().at("/payload/0/extensions/code").asText()).isEqualTo("UNAUTHENTICATED");
            assertThat(upstream.subscribed()).hasSize(1);
        }
    }
}
