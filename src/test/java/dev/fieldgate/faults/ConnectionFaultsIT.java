package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.error.Text;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Upstreams and clients that misbehave, at a sidecar with a heap of 128 MB. */
class ConnectionFaultsIT {
    private static final String OK = "HTTP/1.1 200 OK\r\nConnection: close\r\n";

    private static FaultyUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new FaultyUpstream();
        sidecar = Traffic.setup(upstream.recording)
                .set("upstream.timeout", "3s")
                .set("limits.read-timeout", "2s")
                .set("limits.idle-timeout", "3s")
                .set("uploads.enabled", true)
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.recording.close();
        sidecar.close();
    }

    @Test
    void anUpstreamThatRefusesGives502UntilItIsBack() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 502)) {
            upstream.recording.close();
            traffic.awaitCode("UPSTREAM_UNAVAILABLE");
            upstream.recording.listen();
        }
    }

    @Test
    void aConnectionThatTheUpstreamClosesNeverMakesARequestGoTwice() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 502)) {
            for (int round = 0; round < 30; round++) {
                assertThat(Reply.to(request("close-after")).status()).isIn(200, 502);
                assertThat(Reply.to(request(raw(""))).code()).isEqualTo("UPSTREAM_UNAVAILABLE");
            }
            traffic.awaitService();
        }
    }

    @Test
    void aReplyThatIsCutOffOrIsNotHttpNeverLooksWhole() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 502)) {
            for (String reply : List.of(
                    "not HTTP\r\n\r\n",
                    OK,
                    OK + "Content-Length: 100\r\n\r\n{\"data\":{}}",
                    OK + "Content-Length: many\r\n\r\n{}",
                    OK + "Content-Length: -5\r\n\r\n{}",
                    OK + "X-Odd: a\u0001b\r\nContent-Length: 2\r\n\r\n{}",
                    "HTTP/1.1 102 Processing\r\n\r\n",
                    "HTTP/1.1 101 Switching Protocols\r\nUpgrade: other\r\n\r\n",
                    "HTTP/1.1 -200 Odd\r\nContent-Length: 2\r\n\r\n{}")) {
                assertThat(outcomeOf(request(raw(reply)))).as(reply).isEqualTo("502");
            }
            for (String reply : List.of(
                    OK + "Content-Length: 100000\r\n\r\n{\"data\":{}}",
                    OK + "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n",
                    OK + "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\nnot a size\r\n")) {
                assertThat(outcomeOf(request(raw(reply)))).as(reply).isIn("502", "broken");
            }
            traffic.awaitService();
        }
    }

    @Test
    void whoeverStallsIsGivenUpWhileOthersAreServed() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording);
                RawClient deaf = new RawClient(sidecar)) {
            deaf.send(RawClient.post(Traffic.allowedBody(), "x-fault: pour 16384"));
            CompletableFuture<String> hung = Traffic.inBackground(() -> outcomeOf(request("hold")));
            CompletableFuture<String> stalled = Traffic.inBackground(() -> outcomeOf(request("stall")));
            CompletableFuture<String> head = Traffic.inBackground(() -> drip("POST /graphql HTTP/1.1\r\nX-Slow: "));
            CompletableFuture<String> body = Traffic.inBackground(() -> drip(RawClient.head(100_000)));
            CompletableFuture<String> upload = Traffic.inBackground(ConnectionFaultsIT::uploadAllButTheEnd);
            assertThat(upload.join()).startsWith("HTTP/1.1 408");
            assertThat(hung.join()).isEqualTo("504");
            assertThat(stalled.join()).isEqualTo("broken");
            assertThat(head.join()).isEmpty();
            assertThat(body.join()).startsWith("HTTP/1.1 408").contains("limits.read-timeout");
            traffic.awaitService();
            eventually(() -> assertThat(deaf.send("\r\n")).isFalse());
            assertThat(deaf.readToEnd().endsWith("0\r\n\r\n")).isFalse();
        }
    }

    @Test
    void clientsThatVanishAtAnyStepLeaveNothingHeld() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording)) {
            for (int round = 0; round < 8; round++) {
                for (String sent : List.of(
                        "POST /graphql HTT",
                        RawClient.head(1_000_000) + " ".repeat(100_000),
                        RawClient.post(Traffic.allowedBody(), "x-fault: hold"),
                        RawClient.post(Traffic.allowedBody(), "x-fault: pour 16384"),
                        RawClient.post("[" + Traffic.allowedBody() + "]", "x-fault: stall"),
                        RawClient.post(Traffic.allowedBody()) + RawClient.post(Traffic.allowedBody()))) {
                    RawClient client = new RawClient(sidecar);
                    client.send(sent);
                    Traffic.pause(round * 4L);
                    client.vanish();
                }
            }
            traffic.awaitService();
        }
        eventually(() -> assertThat(upstream.holding()).isZero());
    }

    @Test
    void aClientThatSendsOnAndNeverReadsIsCutOff() {
        int requests = 100;
        int earlier = upstream.recording.received().size();
        try (RawClient client = new RawClient(sidecar)) {
            for (int sent = 0; sent < requests; sent++) {
                client.send(RawClient.post("[" + Traffic.allowedBody() + "]", "x-fault: large 1000000"));
            }
            eventually(() -> assertThat(client.send("\r\n")).isFalse());
        }
        assertThat(upstream.recording.received().size() - earlier).isBetween(1, requests / 2);
        Traffic.awaitIdle(sidecar);
    }

    @Test
    void aGigabytePassesAtThePaceOfItsReader() throws Exception {
        long earlier = upstream.poured.get();
        try (Traffic traffic = new Traffic(sidecar, upstream.recording);
                InputStream reply = Reply.CLIENT
                        .send(request("pour 16384").build(), HttpResponse.BodyHandlers.ofInputStream())
                        .body()) {
            long read = 0;
            for (int sip = 0; sip < 40; sip++) {
                read += reply.readNBytes(256 * 1024).length;
                Traffic.pause(25);
            }
            assertThat(upstream.poured.get() - earlier - read)
                    .as("bytes on their way")
                    .isLessThan(100 << 20);
            assertThat(read + reply.transferTo(OutputStream.nullOutputStream())).isEqualTo(1L << 30);
            traffic.awaitService();
        }
    }

    @Test
    void withoutTracingTheCallersTraceparentPassesUntouched() {
        String parent = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";
        assertThat(Reply.to(request("none").header("traceparent", parent)).status())
                .isEqualTo(200);
        assertThat(Reply.to(request("none")).status()).isEqualTo(200);
        assertThat(upstream.recording.received().stream()
                        .flatMap(sent -> sent.headers().getAll("traceparent").stream()))
                .containsExactly(parent);
    }

    @Test
    void mutatedHttpGetsAnAnswerAndNeverA500() {
        String forbidden = Traffic.body("forbidden-0");
        String token = "Authorization: Bearer TOKEN\r\n";
        String post = "POST /graphql HTTP/1.1\r\nHost: localhost:80\r\n" + token;
        String json = post + "Accept: application/json;q=0.5\r\nContent-Type: application/json\r\n";
        List<String> valid = List.of(
                json + "Expect: 100-continue\r\nContent-Length: " + forbidden.length() + "\r\n\r\n" + forbidden,
                json + "Transfer-Encoding: chunked\r\n\r\n13\r\n{\"query\":\"{hello}\"}\r\n0\r\nX-Last: 1\r\n\r\n",
                "GET /graphql?query=%7Bhello%7D HTTP/1.1\r\nHost: localhost\r\nConnection: x-hop\r\nX-Any: a\r\n"
                        + token + "\r\n",
                "GET http://localhost/graphql HTTP/1.1\r\nHost: localhost\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n",
                post + "Apollo-Require-Preflight: 1\r\nContent-Type: multipart/form-data; boundary=edge\r\n"
                        + "Content-Length: " + Fuzz.UPLOAD.length() + "\r\n\r\n" + Fuzz.UPLOAD);
        List<String> words = List.of(
                "\r\n",
                "\n",
                "\r",
                " ",
                "\t",
                "\0",
                "\177",
                ":",
                "%",
                "?",
                "*",
                "//",
                "[",
                "-1",
                "0",
                "99999999999",
                "1.0",
                "HEAD",
                "CONNECT",
                "OPTIONS",
                "chunked",
                "gzip",
                "h2c",
                "Host",
                "Upgrade",
                "Connection",
                "Content-Length",
                "Content-Encoding",
                "Transfer-Encoding",
                "Cookie",
                "x".repeat(33_000));
        Random random = new Random(4);
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 502)) {
            for (int round = 0; round < Fuzz.ROUNDS; round++) {
                List<String> requests = Stream.generate(
                                () -> Mutator.mutate(random, Mutator.pick(random, valid), words))
                        .limit(400)
                        .toList();
                Traffic.results(Traffic.atOnce(requests.size(), index -> {
                    Traffic.pause(index * 10L);
                    return checkAnswered(requests.get(index));
                }));
            }
            traffic.awaitService();
        }
        assertThat(sidecar.log()).doesNotContain("failed unexpectedly", "Unhandled exception");
    }

    /** Where the request is incomplete, a timeout ends it; in its head, with no reply. */
    private static String checkAnswered(String request) {
        String shown = Text.shorten(TextNode.valueOf(request).toString(), 400);
        try (RawClient client = new RawClient(sidecar)) {
            client.send(request.replace("TOKEN", Traffic.TOKEN));
            String reply = client.readToEnd();
            assertThat(reply).as(shown).doesNotContainPattern("HTTP/1\\.. (500|504)");
            return reply;
        } catch (UncheckedIOException e) {
            throw new AssertionError(shown, e);
        }
    }

    private static String uploadAllButTheEnd() {
        try (RawClient client = new RawClient(sidecar)) {
            client.send(RawClient.head(Fuzz.UPLOAD.length(), "Apollo-Require-Preflight: 1")
                    .replace("application/json", "multipart/form-data; boundary=edge"));
            client.send(Fuzz.UPLOAD.substring(0, Fuzz.UPLOAD.indexOf("second file")));
            return client.readHead();
        }
    }

    private static String drip(String start) {
        try (RawClient client = new RawClient(sidecar)) {
            CompletableFuture<String> answer = Traffic.inBackground(client::readToEnd);
            client.send(start);
            while (!answer.isDone() && client.send(" ")) {
                Traffic.pause(100);
            }
            return answer.join();
        }
    }

    /** The status, or {@code broken} where the connection ended before the reply did. */
    private static String outcomeOf(HttpRequest.Builder request) {
        try {
            return String.valueOf(Reply.to(request).status());
        } catch (UncheckedIOException e) {
            return e.getCause() instanceof HttpTimeoutException ? "no answer" : "broken";
        }
    }

    private static String raw(String reply) {
        return "raw " + URLEncoder.encode(reply + (reply.isEmpty() ? "\r\n" : ""), UTF_8);
    }

    private static HttpRequest.Builder request(String fault) {
        return sidecar.request(Traffic.TOKEN, Traffic.allowedBody()).header("x-fault", fault);
    }
}
