package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Floods at a sidecar with a heap of 128 MB and one worker. It ends with SIGTERM. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OverloadIT {
    private static final int REQUESTS = 150;
    private static final int CONNECTIONS = 600;

    private static FaultyUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new FaultyUpstream();
        sidecar = Traffic.setup(upstream.recording)
                .environment("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx128m -XX:ActiveProcessorCount=2")
                .set("limits.requests", REQUESTS)
                .set("limits.connections", CONNECTIONS)
                .set("limits.queue", 64)
                .set("limits.streams", 2)
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.recording.close();
        sidecar.close();
    }

    @Test
    void requestsStreamsAndConnectionsPastTheirBoundsAreShed() {
        List<RawClient> clients = new ArrayList<>();
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 503)) {
            String subscription = "{\"query\":\"subscription { ticks }\"}";
            clients.addAll(open(2, index -> RawClient.post(subscription, "x-fault: hold")));
            eventually(() -> assertThat(upstream.holding()).isEqualTo(2));
            assertShed(sidecar.post(Traffic.TOKEN, subscription), "limits.streams");
            eventually(() -> {
                clients.addAll(open(40, index -> RawClient.post(Traffic.allowedBody(), "x-fault: hold")));
                Traffic.pause(100);
                assertThat(upstream.holding()).isEqualTo(REQUESTS);
            });
            assertShed(traffic.awaitCode("OVERLOADED"), "limits.requests");
            clients.addAll(open(CONNECTIONS, index -> ""));
            assertThat(clients.get(clients.size() - 1).readToEnd()).isEmpty();
            clients.forEach(RawClient::close);
        }
        upstream.release();
    }

    @Test
    void cheapRequestsOvertakeAFullQueueOfExpensiveDocuments() {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording)) {
            // Too many fields to pass, but only after all of it has been parsed.
            String costly = "book { title } ".repeat(3000);
            List<CompletableFuture<Reply>> expensive = Traffic.atOnce(
                    120, index -> sidecar.query(Traffic.TOKEN, "query Q" + index + " { " + costly + "}"));
            eventually(() -> assertThat(expensive)
                    .anyMatch(reply -> reply.isDone() && reply.join().message().contains("limits.queue")));
            assertThat(sidecar.post(Traffic.TOKEN, Traffic.allowedBody()).status())
                    .isEqualTo(200);
            assertThat(expensive).as("still waiting").anyMatch(reply -> !reply.isDone());
            assertThat(Traffic.results(expensive)).extracting(Reply::code).containsOnly("LIMIT_EXCEEDED", "OVERLOADED");
            traffic.awaitService();
        }
    }

    @Test
    void aFloodOfLargeBodiesIsShed() {
        flood(100, index -> post(Traffic.body(Traffic.newValue("allowed") + "x".repeat(1_900_000))));
    }

    @Test
    void aFloodOfBodiesThatInflateToLargeTreesIsShed() {
        String tree = "{\"query\":\"{ __typename }\",\"extensions\":{\"a\":[" + "{},".repeat(90_000) + "{}]}}";
        byte[] small = Mutator.gzip(tree.getBytes(UTF_8));
        flood(
                60,
                index -> post("").header("content-encoding", "gzip")
                        .POST(HttpRequest.BodyPublishers.ofByteArray(small)));
    }

    @Test
    void aFloodOfSmallRequestsThatExpandIsShed() {
        String query = IntStream.range(0, 90)
                .mapToObj(alias -> "a" + alias + ": hello(text: $text)")
                .collect(Collectors.joining(" ", "query($text: String) { ", " }"));
        flood(
                60,
                index -> post(Traffic.body(Traffic.newValue("allowed") + "x".repeat(30_000))
                        .replace(Traffic.QUERY, query)));
    }

    @Test
    void largeBodiesOfClientsThatLeaveOrLingerDoNotPileUp() {
        String large = RawClient.post(Traffic.body("forbidden" + "x".repeat(1_900_000)));
        try (Traffic traffic = new Traffic(sidecar, upstream.recording)) {
            for (int sent = 0; sent < 100; sent++) {
                open(1, index -> large).forEach(RawClient::close);
            }
            String tooLarge = RawClient.head(0, "Transfer-Encoding: chunked").replace("Content-Length: 0\r\n", "")
                    + "ffffff\r\n" + " ".repeat(2_200_000);
            List<RawClient> lingering = new ArrayList<>();
            for (int sent = 0; sent < 80; sent++) {
                lingering.addAll(open(1, index -> tooLarge));
                assertThat(lingering.get(sent).readHead()).containsPattern("^HTTP/1.1 (413|503)");
            }
            traffic.awaitService();
            lingering.forEach(RawClient::close);
        }
    }

    @Test
    void aLargeReplyThatItsClientHasNotReadStillCounts() {
        try (RawClient client = new RawClient(sidecar)) {
            client.send(RawClient.post("[" + Traffic.allowedBody() + "]", "x-fault: large 8000000"));
            assertThat(client.readHead()).startsWith("HTTP/1.1 200");
            Traffic.pause(100);
            assertThat(sidecar.metric("fieldgate_buffered_bytes")).isGreaterThan(8_000_000);
        }
        Traffic.awaitIdle(sidecar);
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void sigtermFinishesWhatIsInFlightAndWritesItsAuditLines() {
        List<ProcessHandle> opas = sidecar.opas();
        List<CompletableFuture<Reply>> held = Traffic.atOnce(10, index -> Reply.to(post(Traffic.allowedBody())));
        String body = Traffic.allowedBody();
        try (RawClient halfSent = new RawClient(sidecar)) {
            halfSent.send(RawClient.head(body.length()));
            eventually(() -> assertThat(upstream.holding()).isEqualTo(10));
            eventually(() ->
                    assertThat(sidecar.metric("fieldgate_requests_active")).isEqualTo(11));
            sidecar.process().destroy();
            eventually(() -> assertThat(sidecar.isReady()).isFalse());
            Traffic.pause(500);
            upstream.release();
            halfSent.send(body);
            String last = halfSent.readToEnd();
            assertThat(last).startsWith("HTTP/1.1 200").endsWith(RecordingUpstream.REPLY);
            assertThat(sidecar.awaitExit()).isIn(0, 143);
            assertThat(sidecar.auditText().contains(last.replaceAll("(?s).*x-decision-id: (\\S+).*", "$1")))
                    .isTrue();
        }
        for (Reply reply : Traffic.results(held)) {
            assertThat(reply.body()).isEqualTo(RecordingUpstream.REPLY);
            assertThat(sidecar.audit(reply).path("verdict").asText()).isEqualTo("allowed");
        }
        assertThat(opas).isNotEmpty().noneMatch(ProcessHandle::isAlive);
    }

    /** The upstream holds on to all that passes until each request has either passed or been shed. */
    private static void flood(int count, IntFunction<HttpRequest.Builder> request) {
        try (Traffic traffic = new Traffic(sidecar, upstream.recording, 503)) {
            // One goes ahead, since a crowd that arrives together may all be shed.
            List<CompletableFuture<Reply>> replies =
                    new ArrayList<>(Traffic.atOnce(1, index -> Reply.to(request.apply(0))));
            eventually(() -> assertThat(upstream.holding()).isEqualTo(1));
            replies.addAll(Traffic.atOnce(count - 1, index -> Reply.to(request.apply(index + 1))));
            eventually(() -> assertThat(
                            replies.stream().filter(CompletableFuture::isDone).count() + upstream.holding())
                    .isEqualTo(count));
            upstream.release();
            assertThat(Traffic.results(replies)).extracting(Reply::status).containsOnly(200, 503);
            assertThat(Traffic.results(replies))
                    .anyMatch(reply -> reply.message().contains("limits.buffered"));
            traffic.awaitService();
        }
        assertThat(sidecar.log()).doesNotContain("OutOfMemoryError");
    }

    private static HttpRequest.Builder post(String body) {
        return sidecar.request(Traffic.TOKEN, body).header("x-fault", "hold");
    }

    private static List<RawClient> open(int count, IntFunction<String> sent) {
        List<RawClient> clients = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            clients.add(new RawClient(sidecar));
            clients.get(index).send(sent.apply(index));
        }
        return clients;
    }

    private static void assertShed(Reply reply, String setting) {
        assertThat(reply.status()).isEqualTo(503);
        assertThat(reply.message()).contains(setting);
    }
}
