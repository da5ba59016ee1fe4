package dev.fieldgate.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.harness.RecordingUpstream;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.net.impl.ConnectionBase;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/** Makes an upstream fail in the way that a request's {@code x-fault} header names, and answer all others well. */
final class FaultyUpstream {
    private static final Buffer BLOCK = Buffer.buffer("x".repeat(64 * 1024));

    final RecordingUpstream recording = new RecordingUpstream();
    final AtomicLong poured = new AtomicLong();
    private final Queue<HttpServerRequest> held = new ConcurrentLinkedQueue<>();

    FaultyUpstream() {
        recording.answer((sent, request) -> answer(request));
    }

    /** The requests with the fault {@code hold} whose connections are still open. */
    long holding() {
        return held.stream().filter(request -> !request.response().closed()).count();
    }

    void release() {
        for (HttpServerRequest request = held.poll(); request != null; request = held.poll()) {
            answerWell(request);
        }
    }

    /** Writes these bytes in place of a reply, and closes the connection. */
    static void writeRaw(HttpServerRequest request, String bytes) {
        ((ConnectionBase) request.connection())
                .channel()
                .pipeline()
                .firstContext()
                .writeAndFlush(Unpooled.copiedBuffer(bytes, StandardCharsets.ISO_8859_1))
                .addListener(ChannelFutureListener.CLOSE)
                .isDone();
    }

    private void answer(HttpServerRequest request) {
        String[] fault =
                Objects.requireNonNullElse(request.getHeader("x-fault"), "").split(" ", 2);
        HttpServerResponse response = request.response();
        switch (fault[0]) {
            case "hold" -> held.add(request);
            case "stall" -> response.setChunked(true).write("{\"data\":");
            case "raw" -> writeRaw(request, URLDecoder.decode(fault[1], UTF_8));
            case "pour" -> pour(response.setChunked(true), Integer.parseInt(fault[1]));
            case "large" -> response.end("{\"data\":{\"hello\":\"" + "x".repeat(Integer.parseInt(fault[1])) + "\"}}");
            case "close-after" ->
                answerWell(request).onComplete(sent -> request.connection().close());
            default -> answerWell(request);
        }
    }

    private static Future<Void> answerWell(HttpServerRequest request) {
        return request.response().putHeader("content-type", "application/json").end(RecordingUpstream.REPLY);
    }

    private void pour(HttpServerResponse response, int blocks) {
        for (int left = blocks; left > 0; left--) {
            if (response.closed()) {
                return;
            }
            if (response.writeQueueFull()) {
                int rest = left;
                response.drainHandler(drained -> {
                    response.drainHandler(null);
                    Vertx.currentContext().runOnContext(now -> pour(response, rest));
                });
                return;
            }
            response.write(BLOCK);
            poured.addAndGet(BLOCK.length());
        }
        response.end();
    }
}
