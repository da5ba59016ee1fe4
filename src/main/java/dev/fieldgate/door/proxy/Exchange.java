package dev.fieldgate.door.proxy;

import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Call;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.upstream.UpstreamCall;
import dev.fieldgate.work.Futures;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One client request and its response. Whatever it holds is let go when the response ends or the client vanishes. */
final class Exchange {
    private final HttpServerRequest request;
    private final Call call;
    private final boolean ownsCors;
    private final List<Runnable> endings = new ArrayList<>(2);
    private Admission.@Nullable Lease lease;
    private boolean over;

    Exchange(HttpServerRequest request, Call call, boolean ownsCors) {
        this.request = request;
        this.call = call;
        this.ownsCors = ownsCors;
        request.response().putHeader(Call.ID_HEADER, call.id()).endHandler(ended -> end());
    }

    HttpServerRequest request() {
        return request;
    }

    HttpServerResponse response() {
        return request.response();
    }

    Call call() {
        return call;
    }

    Accept accept() {
        return Accept.of(request.headers());
    }

    boolean isOver() {
        return over;
    }

    void onEnd(Runnable ending) {
        if (over) {
            ending.run();
        } else {
            endings.add(ending);
        }
    }

    /** Releases the lease when the exchange ends. */
    void hold(Admission.Lease share) {
        lease = share;
        onEnd(share::release);
    }

    /** Gives the upstream call up if the exchange ends first. */
    UpstreamCall attach(UpstreamCall upstream) {
        onEnd(() -> upstream.abandon(Gone.CLIENT));
        return upstream;
    }

    /** Takes over the upstream's status and end-to-end headers. Those that we have set ourselves stand. */
    void copyHead(HttpClientResponse upstream, Map<String, String> ours) {
        MultiMap headers = response().setStatusCode(upstream.statusCode()).headers();
        HeaderNames.removeListedInConnection(upstream.headers());
        upstream.headers().forEach((name, value) -> {
            String lower = name.toLowerCase(Locale.ROOT);
            boolean isOurs = lower.equals(Call.ID_HEADER) || (ownsCors && lower.startsWith("access-control-"));
            if (!isOurs && !HeaderNames.isHopByHop(lower)) {
                headers.add(name, value);
            }
        });
        ours.forEach(headers::set);
    }

    /** Sends a body of ours in place of the upstream's, whose head may already have been copied. */
    void send(String contentType, Buffer body) {
        if (over) {
            return;
        }
        MultiMap headers = response().headers();
        List.of("content-length", "content-encoding", "etag", "content-digest").forEach(headers::remove);
        headers.set(HttpHeaders.CONTENT_TYPE, contentType);
        if (lease == null) {
            response().end(body);
            return;
        }
        // The body stays in memory until the client has read it.
        Promise<Void> written = Promise.promise();
        lease.keepUntil(written.future());
        Futures.attempt(() -> response().end(body)).onComplete(written);
    }

    /** Once a reply has begun, all that can tell the client that it is incomplete is a broken connection. */
    void refuse(Refusal refusal) {
        if (over) {
            return;
        }
        if (response().headWritten()) {
            abort();
            return;
        }
        if (!request.isEnded()) {
            discardBody();
        }
        Accept accept = accept();
        response().setStatusCode(accept.statusOf(refusal)).putHeader("cache-control", "no-store");
        refusal.headers().forEach(response()::putHeader);
        send(accept.contentType(), Buffer.buffer(Json.bytes(refusal.toJson())));
    }

    void fail(Throwable failure) {
        refuse(Refusal.from(failure));
    }

    void abort() {
        Listener.abort(request.connection());
        end();
    }

    private void discardBody() {
        request.handler(chunk -> {}).resume();
        if (request.headers().contains(HttpHeaders.EXPECT)) {
            response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
        }
    }

    private void end() {
        if (!over) {
            over = true;
            endings.forEach(Runnable::run);
            endings.clear();
            call.trace().end(response().getStatusCode() >= 500);
        }
    }

    /** Every exchange gives its call up when it ends, so they share one refusal, which has no stack trace. */
    @SuppressWarnings("StaticAssignmentOfThrowable")
    private static final class Gone {
        static final RefusedException CLIENT = ErrorCode.BAD_REQUEST.refuse("The client has gone");
    }
}
