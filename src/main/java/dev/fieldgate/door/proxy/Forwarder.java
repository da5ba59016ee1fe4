package dev.fieldgate.door.proxy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.filter.Pruned;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.json.Json;
import dev.fieldgate.upstream.Upstream;
import dev.fieldgate.upstream.UpstreamCall;
import dev.fieldgate.upstream.UpstreamHeaders;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/** Sends one allowed operation upstream, and picks the way in which its reply goes back. */
final class Forwarder {
    /** A reply that we have read whole. */
    record Result(HttpClientResponse head, ObjectNode body) {}

    private final DoorKit kit;
    private final Upstream upstream;
    private final UpstreamHeaders headers;
    private final Streams streams;
    private final Hints hints;
    private final long maxReplyBytes;

    Forwarder(DoorKit kit, Upstream upstream, UpstreamHeaders headers, Streams streams, long maxReplyBytes) {
        this.kit = kit;
        this.upstream = upstream;
        this.headers = headers;
        this.streams = streams;
        this.hints = new Hints(kit.gate());
        this.maxReplyBytes = maxReplyBytes;
    }

    void forward(Exchange exchange, Admission.Lease lease, Verdict.Allowed allowed, @Nullable Upload upload) {
        if (allowed.pruned() != null) {
            fetch(exchange, lease, allowed)
                    .onComplete(result -> sendFiltered(exchange, allowed, result), exchange::fail);
            return;
        }
        if (allowed.analysis().prepared().isSubscription()) {
            streams.enter(exchange);
        }
        MultiMap sent = headersOf(exchange, allowed);
        UpstreamCall call = exchange.attach(
                upload != null
                        ? upload.send(upstream, sent, allowed.upstreamBody())
                        : upstream.send(
                                sent, allowed.upstreamBody(), exchange.call().trace()));
        call.response()
                .onComplete(
                        head -> new Relay(exchange, allowed, call, head).start(streams, hints),
                        failure -> exchange.fail(upload == null ? failure : upload.explain(failure)));
    }

    /** The whole reply, with its denied fields put back as nulls. */
    Future<Result> fetch(Exchange exchange, Admission.Lease lease, Verdict.Allowed allowed) {
        MultiMap sent = headersOf(exchange, allowed)
                .remove(HttpHeaders.ACCEPT_ENCODING)
                .set(HttpHeaders.ACCEPT, exchange.accept().jsonType() + ", application/json;q=0.9");
        UpstreamCall call = exchange.attach(
                upstream.send(sent, allowed.upstreamBody(), exchange.call().trace()));
        return call.response()
                .compose(head -> collect(call, lease)
                        .compose(bytes ->
                                kit.workers().runIfLarge(bytes.length, () -> parse(head, bytes, lease, allowed)))
                        .compose(body -> hints.hide(exchange.call(), allowed.identity(), body))
                        .map(body -> new Result(head, body)));
    }

    private Future<byte[]> collect(UpstreamCall call, Admission.Lease lease) {
        Promise<byte[]> whole = Promise.promise();
        Buffer body = Buffer.buffer();
        Handler<Buffer> append = chunk -> {
            try {
                if (body.length() + (long) chunk.length() > maxReplyBytes) {
                    throw ErrorCode.UPSTREAM_UNAVAILABLE.refuse(
                            "The upstream's reply is larger than " + maxReplyBytes + " bytes (limits.reply)");
                }
                lease.holdBytes(chunk.length());
                body.appendBuffer(chunk);
            } catch (RefusedException e) {
                call.abandon(e);
            }
        };
        call.read(append, () -> whole.complete(body.getBytes()), whole::fail);
        return whole.future();
    }

    private static ObjectNode parse(
            HttpClientResponse head, byte[] bytes, Admission.Lease lease, Verdict.Allowed allowed) {
        lease.holdTree(bytes, Long.MAX_VALUE);
        ObjectNode reply = Hints.asGraphqlResponse(bytes);
        if (reply == null) {
            throw ErrorCode.UPSTREAM_UNAVAILABLE.refuse(
                    "The upstream answered " + head.statusCode() + " with something other than a GraphQL response");
        }
        Pruned pruned = allowed.pruned();
        return pruned == null ? reply : pruned.restore(reply);
    }

    private void sendFiltered(Exchange exchange, Verdict.Allowed allowed, Result result) {
        if (exchange.isOver()) {
            return;
        }
        exchange.copyHead(result.head(), allowed.responseHeaders());
        // What the upstream allowed caches to share was not this caller's own version of the reply.
        exchange.response().putHeader("cache-control", "no-store");
        Accept accept = exchange.accept();
        byte[] json = Json.bytes(result.body());
        if (accept.wantsOnlyEvents()) {
            Buffer events = Buffer.buffer("event: next\ndata: ")
                    .appendBytes(json)
                    .appendString("\n\nevent: complete\ndata:\n\n");
            exchange.send(Accept.EVENT_STREAM, events);
        } else {
            exchange.send(accept.contentType(), Buffer.buffer(json));
        }
    }

    private MultiMap headersOf(Exchange exchange, Verdict.Allowed allowed) {
        return headers.of(exchange.call().http(), exchange.call().id(), allowed.upstreamHeaders());
    }
}
