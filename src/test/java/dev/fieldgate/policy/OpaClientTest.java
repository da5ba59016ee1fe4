package dev.fieldgate.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A stand-in for OPA holds back its answers to large questions. */
class OpaClientTest {
    private static final int LARGE = 8 << 20;

    @Test
    void largeQuestionsFillTheirShareOfTheQueueButNotThatOfSmallOnes() {
        Promise<Void> release = Promise.promise();
        try (RecordingUpstream opa = new RecordingUpstream();
                OpaClient client = clientOf(opa)) {
            opa.answer((sent, request) -> (sent.body().length() < LARGE ? Future.succeededFuture() : release.future())
                    .onSuccess(now -> request.response().end("{\"result\":true}")));
            List<Future<OpaClient.Reply>> waiting = List.of(ask(client, LARGE), ask(client, LARGE));

            assertThat(Refusal.from(ask(client, LARGE).cause()).code()).isEqualTo(ErrorCode.OVERLOADED);
            assertThat(Futures.await(ask(client, 100)).decision().allow()).isTrue();

            release.complete();
            waiting.forEach(Futures::await);
            assertThat(Futures.await(ask(client, LARGE)).decision().allow()).isTrue();
        }
    }

    private static Future<OpaClient.Reply> ask(OpaClient client, int bytes) {
        return client.ask(new byte[bytes], Trace.NONE);
    }

    private static OpaClient clientOf(RecordingUpstream opa) {
        PolicySettings settings = PolicySettings.read(
                new SettingsReader(SettingsSource.of(Map.of("policy.url", opa.url(), "policy.timeout", "60s"))));
        Endpoint endpoint = new Endpoint(false, "127.0.0.1", opa.port(), "/");
        return new OpaClient(
                RecordingUpstream.VERTX, new OpaAddress(endpoint, null, null, ClientTls.DEFAULT), settings);
    }
}
