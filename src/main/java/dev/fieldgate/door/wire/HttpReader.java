package dev.fieldgate.door.wire;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.net.Bodies;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.work.Workers;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** From an HTTP request to the operations in it: method, media type, size, gzip. All HTTP doors read through this. */
public final class HttpReader {
    private static final Pattern JSON =
            Pattern.compile("application/json\\s*(;\\s*charset=(utf-?8|\"utf-?8\")\\s*)?;?", Pattern.CASE_INSENSITIVE);

    private final Vertx vertx;
    private final WireSettings limits;
    private final Workers workers;
    private final RequestReader requests;

    public HttpReader(Vertx vertx, WireSettings limits, Workers workers) {
        this.vertx = vertx;
        this.limits = limits;
        this.workers = workers;
        this.requests = new RequestReader(limits);
    }

    public RequestReader requests() {
        return requests;
    }

    /**
     * @param body gives the body as it was sent. It is called only for a POST whose head is acceptable
     * @throws RefusedException or fails with one
     */
    public Future<Submission> read(HttpFacts http, Admission.Lease lease, Supplier<Future<byte[]>> body) {
        MultiMap headers = http.headers();
        if (http.method().equals("GET")) {
            if (declaredLength(headers) > 0 || headers.contains(HttpHeaders.TRANSFER_ENCODING)) {
                throw ErrorCode.BAD_REQUEST.refuse("A GET request can't have a body");
            }
            return Future.succeededFuture(requests.fromUrl(http.query()).heldBy(lease::hold));
        }
        if (!http.method().equals("POST")) {
            throw Refusal.of(ErrorCode.METHOD_NOT_ALLOWED, "Send GraphQL with POST or GET")
                    .withHeader("allow", "GET, POST")
                    .exception();
        }
        checkMediaType(headers);
        boolean gzip = isGzip(headers);
        return body.get().compose(sent -> {
            if (sent.length > limits.bodyBytes()) {
                throw tooLarge();
            }
            return inflated(sent, gzip, lease)
                    .compose(json -> workers.runIfLarge(json.length, () -> {
                        lease.holdTree(json, limits.jsonTokens());
                        return requests.fromBody(json, http.query()).heldBy(lease::hold);
                    }));
        });
    }

    /** Receives a request's body, within {@code limits.body} and {@code limits.read-timeout}. */
    public Future<byte[]> receive(HttpServerRequest request, Admission.Lease lease) {
        if (declaredLength(request.headers()) > limits.bodyBytes()) {
            throw tooLarge();
        }
        invite(request);
        Promise<byte[]> body = Promise.promise();
        long timer = vertx.setTimer(limits.readTimeout().toMillis(), id -> body.tryFail(tooSlow()));
        Bodies.read(request, limits.bodyBytes(), lease::holdBytes).onComplete(read -> {
            vertx.cancelTimer(timer);
            if (read.succeeded()) {
                body.tryComplete(read.result().getBytes());
            } else {
                body.tryFail(explain(read.cause()));
            }
        });
        return body.future();
    }

    /** Tells a client that waits for it to send its body. */
    public static void invite(HttpServerRequest request) {
        if (request.headers().contains(HttpHeaders.EXPECT, HttpHeaders.CONTINUE, true)) {
            request.response().writeContinue();
        }
    }

    public RefusedException tooSlow() {
        return Refusal.of(ErrorCode.REQUEST_TIMEOUT, "The body did not arrive in time (limits.read-timeout)")
                .withHeader("connection", "close")
                .exception();
    }

    /** The refusal for a request that Netty could not read as HTTP. */
    public static RefusedException malformed(Throwable cause) {
        if (cause instanceof TooLongFrameException) {
            int status = cause instanceof TooLongHttpLineException ? 414 : 431;
            List<Problem> problem = List.of(Problem.of("The URL and the headers may each take 32 KiB"));
            return new Refusal(ErrorCode.LIMIT_EXCEEDED, status, problem, Map.of()).exception();
        }
        return ErrorCode.BAD_REQUEST.refuse("The request is not valid HTTP");
    }

    private RefusedException explain(Throwable failure) {
        if (failure instanceof RefusedException refused) {
            return refused;
        }
        return failure instanceof Bodies.TooLargeException
                ? tooLarge()
                : ErrorCode.BAD_REQUEST.refuse("The body was cut off");
    }

    private Future<byte[]> inflated(byte[] sent, boolean gzip, Admission.Lease lease) {
        return gzip ? workers.run(() -> inflate(sent, lease)) : Future.succeededFuture(sent);
    }

    private byte[] inflate(byte[] sent, Admission.Lease lease) {
        byte[] plain;
        try {
            plain = Gzip.inflate(sent, limits.bodyBytes());
        } catch (Bodies.TooLargeException e) {
            throw tooLarge();
        } catch (IOException e) {
            throw ErrorCode.BAD_REQUEST.refuse("The body is not valid gzip");
        }
        lease.holdBytes(plain.length);
        return plain;
    }

    private RefusedException tooLarge() {
        return ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                "The body is larger than " + limits.bodyBytes() + " bytes (limits.body)");
    }

    private static void checkMediaType(MultiMap headers) {
        List<String> types = headers.getAll(HttpHeaders.CONTENT_TYPE);
        if (types.size() != 1
                || !(types.get(0).equals("application/json")
                        || JSON.matcher(types.get(0)).matches())) {
            throw ErrorCode.UNSUPPORTED_MEDIA_TYPE.refuse("Send the request as application/json, in UTF-8");
        }
    }

    private static boolean isGzip(MultiMap headers) {
        if (!headers.contains(HttpHeaders.CONTENT_ENCODING)) {
            return false;
        }
        String coding = String.join(",", headers.getAll(HttpHeaders.CONTENT_ENCODING));
        if (!coding.equalsIgnoreCase("gzip") && !coding.equalsIgnoreCase("identity")) {
            throw ErrorCode.UNSUPPORTED_MEDIA_TYPE.refuse("The only Content-Encoding accepted is gzip");
        }
        return coding.equalsIgnoreCase("gzip");
    }

    private static long declaredLength(MultiMap headers) {
        String length = headers.get(HttpHeaders.CONTENT_LENGTH);
        try {
            return length == null ? 0 : Long.parseLong(length);
        } catch (NumberFormatException e) {
            throw ErrorCode.BAD_REQUEST.refuse("Content-Length is not a number");
        }
    }
}
