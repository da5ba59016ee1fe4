package dev.fieldgate.door.proxy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.gate.Vigil;
import dev.fieldgate.json.Json;
import dev.fieldgate.upstream.UpstreamCall;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import java.util.Locale;
import java.util.Objects;

/** Passes an upstream's reply to the client as it is: a small one in one piece, any other as it arrives. */
final class Relay {
    private static final int SMALL_BYTES = 16 * 1024;

    private final Exchange exchange;
    private final Verdict.Allowed allowed;
    private final UpstreamCall call;
    private final HttpClientResponse head;
    private boolean withheld;

    Relay(Exchange exchange, Verdict.Allowed allowed, UpstreamCall call, HttpClientResponse head) {
        this.exchange = exchange;
        this.allowed = allowed;
        this.call = call;
        this.head = head;
    }

    void start(Streams streams, Hints hints) {
        int length = smallLength();
        if (length >= 0) {
            Buffer body = Buffer.buffer(length);
            call.read(body::appendBuffer, () -> sendWhole(body, hints), exchange::fail);
            return;
        }
        String type = Objects.requireNonNullElse(head.getHeader(HttpHeaders.CONTENT_TYPE), "")
                .toLowerCase(Locale.ROOT);
        boolean events = type.startsWith(Accept.EVENT_STREAM);
        boolean lasting = events
                || type.startsWith("multipart/mixed")
                || allowed.analysis().prepared().isSubscription();
        if (!lasting && type.contains("json") && !head.headers().contains(HttpHeaders.CONTENT_LENGTH)) {
            gather(hints);
            return;
        }
        stream(lasting);
        if (lasting) {
            streams.watch(exchange, allowed, events);
        }
    }

    /** Many servers declare no length, even for a short error. Such a reply counts as small until it proves otherwise. */
    private void gather(Hints hints) {
        Buffer body = Buffer.buffer();
        Handler<Buffer> append = chunk -> {
            if (body.appendBuffer(chunk).length() > SMALL_BYTES) {
                stream(false);
                pass(body, false);
            }
        };
        call.read(append, () -> sendWhole(body, hints), exchange::fail);
    }

    private int smallLength() {
        if (head.statusCode() == 204 || head.statusCode() == 304) {
            return 0;
        }
        String declared = head.getHeader(HttpHeaders.CONTENT_LENGTH);
        long length = declared == null ? -1 : Long.parseLong(declared);
        return length <= SMALL_BYTES ? (int) length : -1;
    }

    private void sendWhole(Buffer body, Hints hints) {
        exchange.copyHead(head, allowed.responseHeaders());
        ObjectNode hinting = Hints.withHints(body);
        if (hinting == null) {
            exchange.response().end(body);
            return;
        }
        String type = Objects.requireNonNullElse(head.getHeader(HttpHeaders.CONTENT_TYPE), Accept.JSON);
        hints.hide(exchange.call(), allowed.identity(), hinting)
                .onComplete(reply -> exchange.send(type, Buffer.buffer(Json.bytes(reply))), exchange::fail);
    }

    /** While the client does not read, nothing moves, so the upstream's timeout ends a stalled client too. */
    private void stream(boolean lasting) {
        HttpServerResponse response = exchange.response();
        boolean mayBeSilent = allowed.analysis().prepared().isSubscription();
        exchange.copyHead(head, allowed.responseHeaders());
        if (!response.headers().contains(HttpHeaders.CONTENT_LENGTH)) {
            response.setChunked(true);
        }
        response.drainHandler(drained -> {
            call.setPatient(mayBeSilent);
            head.resume();
        });
        call.setPatient(mayBeSilent);
        call.read(chunk -> pass(chunk, lasting), this::end, failure -> exchange.abort());
        response.write(Buffer.buffer());
    }

    private void end() {
        if (withheld) {
            exchange.abort();
        } else {
            exchange.response().end();
        }
    }

    private void pass(Buffer chunk, boolean lasting) {
        if (lasting && Vigil.hasExpired(allowed.identity())) {
            withheld = true;
            return;
        }
        exchange.response().write(chunk);
        if (exchange.response().writeQueueFull()) {
            call.setPatient(false);
            head.pause();
        }
    }
}
