package dev.fieldgate.door.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import io.vertx.core.http.HttpServerResponse;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;

class StreamEndIT {
    /** The upstream ends just after the expiry, so that the periodic check seldom gets there first. */
    @Test
    void aReplyThatLostItsLastPartToAnExpiredTokenDoesNotPassForWhole() {
        try (RecordingUpstream upstream = new RecordingUpstream();
                EmbeddedSidecar sidecar = new EmbeddedSidecar(new SidecarSetup().upstream(upstream.url()))) {
            assertThat(sidecar.query(Tokens.of("app"), "{ hello }").status()).isEqualTo(200);
            long expiry = Instant.now().getEpochSecond() + 6;
            upstream.answer((sent, request) -> {
                HttpServerResponse response = request.response().setChunked(true);
                response.putHeader("content-type", "multipart/mixed; boundary=-")
                        .write("early");
                long wait = Math.max(1, expiry * 1000 + 5 - System.currentTimeMillis());
                RecordingUpstream.VERTX.setTimer(wait, id -> response.end("late"));
            });
            HttpRequest request = sidecar.request(Tokens.withClaims(Map.of("exp", expiry)), "{ hello }")
                    .build();
            ByteArrayOutputStream received = new ByteArrayOutputStream();

            assertThatIOException()
                    .isThrownBy(() -> Reply.CLIENT.send(
                            request,
                            HttpResponse.BodyHandlers.ofByteArrayConsumer(
                                    bytes -> bytes.ifPresent(received::writeBytes))));

            assertThat(received.toString(UTF_8)).isEqualTo("early");
        }
    }

    @Test
    void aDeferredReplyThatFallsSilentIsBrokenOff() {
        try (RecordingUpstream upstream = new RecordingUpstream();
                EmbeddedSidecar sidecar = new EmbeddedSidecar(
                        new SidecarSetup().upstream(upstream.url()).set("upstream.timeout", "4s"))) {
            upstream.answer((sent, request) -> request.response()
                    .setChunked(true)
                    .putHeader("content-type", "multipart/mixed; boundary=-")
                    .write("first"));
            HttpRequest request = sidecar.request(Tokens.of("app"), "{ hello }").build();

            assertThat(Reply.CLIENT.sendAsync(request, HttpResponse.BodyHandlers.discarding()))
                    .failsWithin(Duration.ofSeconds(25))
                    .withThrowableOfType(ExecutionException.class)
                    .withCauseInstanceOf(IOException.class);
        }
    }
}
