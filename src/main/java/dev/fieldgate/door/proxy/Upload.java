package dev.fieldgate.door.proxy;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.HttpReader;
import dev.fieldgate.door.wire.RequestReader;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.QueryString;
import dev.fieldgate.upstream.Upstream;
import dev.fieldgate.upstream.UpstreamCall;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A multipart upload in flight. The client is held back once its map has arrived, until the gate has decided. */
final class Upload {
    /** A browser sends a form to any site without asking, but must ask before it adds one of these. */
    private static final List<String> PREFLIGHT_HEADERS =
            List.of("apollo-require-preflight", "graphql-require-preflight", "x-apollo-operation-name");

    private final Exchange exchange;
    private final HttpServerRequest request;
    private final Admission.Lease lease;
    private final DoorKit kit;
    private final ProxySettings settings;
    private final Promise<UploadMap> mapRead = Promise.promise();
    private @Nullable UploadParts parts;
    private @Nullable UpstreamCall call;
    private @Nullable HttpClientRequest outgoing;
    private long received;
    private boolean ended;
    private boolean awaitsClient;

    Upload(Exchange exchange, Admission.Lease lease, DoorKit kit, ProxySettings settings) {
        this.exchange = exchange;
        this.request = exchange.request();
        this.lease = lease;
        this.kit = kit;
        this.settings = settings;
    }

    static boolean isOne(HttpServerRequest request) {
        String type = Objects.requireNonNullElse(request.getHeader(HttpHeaders.CONTENT_TYPE), "");
        return request.method().equals(HttpMethod.POST)
                && type.toLowerCase(Locale.ROOT).startsWith("multipart/form-data");
    }

    Future<Submission> read() {
        if (PREFLIGHT_HEADERS.stream().noneMatch(request.headers()::contains)) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "An upload needs one of the headers " + String.join(", ", PREFLIGHT_HEADERS));
        }
        if (request.headers().contains(HttpHeaders.CONTENT_ENCODING)) {
            throw ErrorCode.UNSUPPORTED_MEDIA_TYPE.refuse("An upload can't have a Content-Encoding");
        }
        RequestReader reader = kit.reader().requests();
        UploadParts upload = new UploadParts(
                request.getHeader(HttpHeaders.CONTENT_TYPE),
                reader,
                kit.limits().bodyBytes(),
                settings.uploadFiles());
        parts = upload;
        long timer = kit.vertx()
                .setTimer(
                        kit.limits().readTimeout().toMillis(),
                        id -> mapRead.tryFail(kit.reader().tooSlow()));
        HttpReader.invite(request);
        request.handler(chunk -> step(() -> receive(upload, chunk)))
                .endHandler(end -> step(() -> finish(upload)))
                .exceptionHandler(failure -> mapRead.tryFail(ErrorCode.BAD_REQUEST.refuse("The body was cut off")))
                .resume();
        return mapRead.future()
                .andThen(read -> kit.vertx().cancelTimer(timer))
                .compose(map -> kit.workers().runIfLarge(received, () -> submission(reader, upload.operations(), map)));
    }

    /** @param judged the request as the gate wrote it, with marks in place of the files */
    UpstreamCall send(Upstream upstream, MultiMap headers, byte[] judged) {
        UploadParts upload = requireNonNull(parts);
        JsonNode operations = kit.reader().requests().parse(judged, "operations");
        requireNonNull(upload.map()).unmark(operations);
        headers.set(HttpHeaders.CONTENT_TYPE, upload.contentType());
        UpstreamCall started = upstream.send(
                headers,
                opened -> step(() -> begin(upload, opened, Json.bytes(operations))),
                exchange.call().trace());
        // Given up first, so that our own reset below is not logged as the upstream's fault.
        call = exchange.attach(started);
        // An upstream may answer before it has read the files; the rest of them then goes nowhere.
        exchange.onEnd(() -> {
            if (!ended && outgoing != null) {
                outgoing.reset();
            }
            if (!request.isEnded()) {
                request.handler(chunk -> {}).resume();
            }
        });
        return started;
    }

    /** When nothing moves because the client has stopped sending, the upstream is not to blame. */
    Throwable explain(Throwable failure) {
        boolean timedOut =
                failure instanceof RefusedException refused && refused.refusal().code() == ErrorCode.UPSTREAM_TIMEOUT;
        if (!timedOut || ended || !awaitsClient) {
            return failure;
        }
        return Refusal.of(ErrorCode.REQUEST_TIMEOUT, "The rest of the upload did not arrive in time (upstream.timeout)")
                .withHeader("connection", "close")
                .exception();
    }

    private Submission submission(RequestReader reader, byte[] text, UploadMap map) {
        lease.holdTree(text, kit.limits().jsonTokens());
        JsonNode operations = reader.parse(text, "operations");
        if (operations.isArray()) {
            throw ErrorCode.BAD_REQUEST.refuse("An upload carries one operation, not a batch");
        }
        map.mark(operations);
        QueryString.parse(exchange.call().http().query());
        return new Submission(
                List.of(RequestReader.fromJson(operations, List.of())),
                Submission.Kind.UPLOAD,
                map.paths(),
                lease::hold);
    }

    private void receive(UploadParts upload, Buffer chunk) {
        received += chunk.length();
        if (received > settings.uploadBytes()) {
            throw ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                    "The upload is larger than " + settings.uploadBytes() + " bytes (uploads.size)");
        }
        upload.feed(chunk);
        if (outgoing != null) {
            write(outgoing, upload.takeFiles());
            return;
        }
        lease.holdBytes(chunk.length());
        UploadMap map = upload.map();
        if (map != null) {
            request.pause();
            mapRead.tryComplete(map);
        }
    }

    private void begin(UploadParts upload, HttpClientRequest opened, byte[] operations) {
        outgoing = opened.setChunked(true).drainHandler(drained -> {
            awaitsClient = true;
            request.resume();
        });
        request.resume();
        write(opened, upload.opening(operations).appendBuffer(upload.takeFiles()));
    }

    private void write(HttpClientRequest to, Buffer data) {
        if (data.length() > 0) {
            to.write(data);
        }
        if (call != null) {
            call.moved();
        }
        awaitsClient = !to.writeQueueFull();
        if (!awaitsClient) {
            request.pause();
        }
    }

    private void finish(UploadParts upload) {
        Buffer closing = upload.closing();
        ended = true;
        requireNonNull(outgoing).end(closing);
    }

    /** A fault after the map breaks the upstream request off, so the upstream never takes the upload for whole. */
    private void step(Runnable step) {
        if (exchange.isOver()) {
            return;
        }
        try {
            step.run();
        } catch (RuntimeException e) {
            if (!mapRead.tryFail(e)) {
                exchange.refuse(kit.gate().refuse(exchange.call(), null, e));
            }
        }
    }
}
