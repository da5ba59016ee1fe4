package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.error.Text;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpServerRequest;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A stand-in at {@code policy.url} gives the answers that no real OPA would. It also shows what a trace carries. */
class RemoteOpaFaultsIT {
    private static final int QUEUE = 40;
    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
    private static final String SPAN = "00f067aa0ba902b7";
    private static final String OK = "HTTP/1.1 200 OK\r\nConnection: close\r\n";

    private static RecordingUpstream upstream;
    private static RecordingUpstream opa;
    private static RecordingUpstream collector;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        collector = new RecordingUpstream();
        collector.answer((sent, request) -> request.response().end());
        opa = new RecordingUpstream();
        opa.answer(RemoteOpaFaultsIT::decide);
        sidecar = Traffic.setup(upstream)
                .set("policy.dir", null)
                .set("policy.url", "http://127.0.0.1:" + opa.port())
                .set("policy.timeout", "2s")
                .set("policy.queue", QUEUE)
                .set("tracing.url", "http://127.0.0.1:" + collector.port() + "/v1/traces")
                .start();
    }

    @AfterAll
    static void stop() {
        List.of(upstream, opa, collector).forEach(RecordingUpstream::close);
        sidecar.close();
    }

    @AfterEach
    void mendOpa() {
        opa.answer(RemoteOpaFaultsIT::decide);
    }

    @Test
    void nonsenseNeverCountsAsADecision() {
        Stream<String> bodies = Stream.of(
                        "",
                        "true",
                        "null",
                        "[]",
                        "{}",
                        "<html>",
                        "{'result':null}",
                        "{'result':'true'}",
                        "{'result':1}",
                        "{'result':[true]}",
                        "{'result':{}}",
                        "{'result':{'allow':'true'}}",
                        "{'result':true",
                        "{'result':true}{}",
                        "{'result':false,'result':true}",
                        "{'result':{'allow':true,'denied':{}}}",
                        "{'result':{'allow':true,'denid':[]}}",
                        "{'result':{'allow':true,'headers':{'x-unlisted':'1'}}}",
                        "{'result':{'allow':true,'budget':{}}}",
                        "{'result':1e99999999999}",
                        "[".repeat(100_000))
                .map(body -> OK + "\r\n" + body.replace('\'', '"'));
        Stream<String> replies = Stream.of(
                "",
                "not HTTP\r\n\r\n",
                "HTTP/1.1 500 Oops\r\nConnection: close\r\n\r\n{\"result\":true}",
                "HTTP/1.1 204 Nothing\r\nConnection: close\r\n\r\n",
                OK + "Content-Length: 99\r\n\r\n{\"result\":true}",
                OK + "Transfer-Encoding: chunked\r\n\r\nf\r\n{\"result\":true}\r\n",
                OK + "\r\n{\"result\":true}" + " ".repeat(17 << 20));
        try (Traffic traffic = new Traffic(sidecar, upstream, 503)) {
            for (String nonsense : Stream.concat(bodies, replies).toList()) {
                String value = Traffic.newValue("forbidden");
                answerOnly('"' + value + '"', request -> FaultyUpstream.writeRaw(request, nonsense));
                Reply reply = sidecar.post(Traffic.TOKEN, Traffic.body(value));
                assertThat(reply.code()).as(Text.shorten(nonsense, 200)).isEqualTo("POLICY_UNAVAILABLE");
            }
            traffic.awaitService();
        }
    }

    @Test
    void aSlowOpaFillsItsQueueAndItsLateYesPassesNothing() {
        Queue<HttpServerRequest> late = new ConcurrentLinkedQueue<>();
        try (Traffic traffic = new Traffic(sidecar, upstream, 503)) {
            answerOnly("forbidden-0", late::add);
            List<Reply> replies = Traffic.results(
                    Traffic.atOnce(3 * QUEUE, caller -> sidecar.post(Traffic.TOKEN, Traffic.body("forbidden-0"))));
            assertThat(replies).extracting(Reply::code).containsOnly("POLICY_UNAVAILABLE", "OVERLOADED");
            assertThat(replies).anyMatch(reply -> reply.message().contains("policy.queue"));
            late.forEach(request -> request.response().end("{\"result\":true}"));
            traffic.awaitService();
        }
    }

    @Test
    void anOpaThatIsDownMakesTheSidecarUnreadyUntilItIsBack() {
        try (Traffic traffic = new Traffic(sidecar, upstream, 503)) {
            opa.close();
            traffic.awaitCode("POLICY_UNAVAILABLE");
            eventually(() -> assertThat(sidecar.isReady()).isFalse());
            opa.listen();
        }
        sidecar.awaitReady();
    }

    @Test
    void aTraceContinuesToOpaAndTheUpstreamAndItsSpansReachTheCollector() {
        Reply reply = Reply.to(sidecar.request(Traffic.TOKEN, Traffic.allowedBody())
                .header("traceparent", "00-" + TRACE + "-" + SPAN + "-01")
                .header("tracestate", "vendor=state"));
        assertThat(reply.status()).isEqualTo(200);
        List<String> spans = List.of(SPAN, spanSentTo(opa), spanSentTo(upstream));
        assertThat(spans).doesNotHaveDuplicates();
        eventually(() -> assertThat(collected())
                .contains(spans.stream().map(RemoteOpaFaultsIT::asInProtobuf).toList())
                .contains(asInProtobuf(TRACE), "service.name", reply.header("x-decision-id"))
                .doesNotContain(Traffic.TOKEN));
        assertThat(collector.received().get(0).uri()).isEqualTo("/v1/traces");
    }

    private static String spanSentTo(RecordingUpstream server) {
        List<MultiMap> traced = server.received().stream()
                .map(RecordingUpstream.Received::headers)
                .filter(headers -> String.valueOf(headers.get("traceparent")).contains(TRACE))
                .toList();
        assertThat(traced).hasSize(1);
        assertThat(traced.get(0).getAll("tracestate")).containsExactly("vendor=state");
        return traced.get(0).get("traceparent").split("-", -1)[2];
    }

    private static String collected() {
        return collector.received().stream()
                .map(sent -> sent.body().toString(ISO_8859_1))
                .collect(Collectors.joining());
    }

    private static String asInProtobuf(String hexId) {
        return new String(HexFormat.of().parseHex(hexId), ISO_8859_1);
    }

    private static void answerOnly(String marked, Consumer<HttpServerRequest> fault) {
        opa.answer((sent, request) -> {
            if (sent.body().toString().contains(marked)) {
                fault.accept(request);
            } else {
                decide(sent, request);
            }
        });
    }

    private static void decide(RecordingUpstream.Received sent, HttpServerRequest request) {
        request.response().end("{\"result\":" + !sent.body().toString().contains("forbidden-") + "}");
    }
}
