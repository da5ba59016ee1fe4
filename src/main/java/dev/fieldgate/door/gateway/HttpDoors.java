package dev.fieldgate.door.gateway;

import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.HttpReader;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Door;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The gateways' HTTP listener: {@code /authz/http/*}, {@code /authz/forward} and {@code /authz/kong}. */
public final class HttpDoors implements Handler<HttpServerRequest> {
    private static final String MIRROR = "/authz/http";
    private static final String FORWARD = "/authz/forward";
    private static final String KONG = "/authz/kong";
    /** Tells our Kong plugin which of the answer's headers are for the upstream, and that the answer is ours. */
    private static final String SET = "fieldgate-upstream-headers";

    private static final String REMOVE = "x-envoy-auth-headers-to-remove";

    private final DoorKit kit;
    private final Checkpoint checkpoint;
    private final KongDoor kong;

    public HttpDoors(DoorKit kit, Checkpoint checkpoint) {
        this.kit = kit;
        this.checkpoint = checkpoint;
        this.kong = new KongDoor(kit, checkpoint);
    }

    @Override
    public void handle(HttpServerRequest request) {
        // The body waits until the caller is known.
        request.pause();
        String path = request.decoderResult().isSuccess() ? request.path() : null;
        if (KONG.equals(path) && request.method().equals(HttpMethod.POST)) {
            kong.ask(request)
                    .onSuccess(result -> send(request, 200, Map.of("content-type", Accept.JSON), Json.bytes(result)));
            return;
        }
        Door door = FORWARD.equals(path) ? Door.FORWARD : Door.HTTP;
        checkpoint
                .check(
                        door,
                        request,
                        lease -> Future.succeededFuture(new Described(
                                door == Door.FORWARD ? forwarded(request) : mirrored(request),
                                () -> body(request, lease),
                                false)))
                .onSuccess(answer -> respond(request, answer));
    }

    /** Envoy hands on a caller's own X-Forwarded-Host, so only Host counts here. */
    private HttpFacts mirrored(HttpServerRequest request) {
        if (request.decoderResult().isFailure()) {
            throw HttpReader.malformed(request.decoderResult().cause());
        }
        if (!request.uri().startsWith(MIRROR + "/")) {
            throw ErrorCode.NOT_FOUND.refuse("The doors here are " + MIRROR + "/*, " + FORWARD + " and POST " + KONG);
        }
        return facts(
                request,
                request.method().name(),
                request.getHeader(HttpHeaders.HOST),
                request.uri().substring(MIRROR.length()));
    }

    private HttpFacts forwarded(HttpServerRequest request) {
        List<String> methods = request.headers().getAll("x-forwarded-method");
        List<String> targets = request.headers().getAll("x-forwarded-uri");
        if (methods.size() != 1 || targets.size() != 1 || !targets.get(0).startsWith("/")) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "The gateway must send X-Forwarded-Method and X-Forwarded-Uri, once each");
        }
        return facts(request, methods.get(0), request.getHeader("x-forwarded-host"), targets.get(0));
    }

    private HttpFacts facts(HttpServerRequest request, String method, @Nullable String host, String target) {
        MultiMap headers = HttpHeaders.headers().addAll(request.headers());
        String clientIp =
                kit.proxies().clientBehind(request.remoteAddress().hostAddress(), headers.getAll("x-forwarded-for"));
        if (host != null) {
            headers.set(HttpHeaders.HOST, host);
        }
        return Described.facts(method, headers.get("x-forwarded-proto"), host, target, headers, clientIp);
    }

    private Future<byte[]> body(HttpServerRequest request, Admission.Lease lease) {
        if (request.response().closed()) {
            throw ErrorCode.BAD_REQUEST.refuse("The gateway has gone");
        }
        return kit.reader().receive(request, lease).map(body -> Described.whole(body, request.headers()));
    }

    private static void respond(HttpServerRequest request, Answer answer) {
        if (answer instanceof Answer.Stop stop) {
            send(request, stop.status(), stop.headers(), Json.bytes(stop.body()));
            return;
        }
        Answer.Pass pass = (Answer.Pass) answer;
        Map<String, String> headers = new TreeMap<>(pass.responseHeaders());
        headers.putAll(pass.set());
        headers.put(SET, String.join(",", pass.set().keySet()));
        if (!pass.remove().isEmpty()) {
            headers.put(REMOVE, String.join(",", pass.remove()));
        }
        send(request, 200, headers, new byte[0]);
    }

    private static void send(HttpServerRequest request, int status, Map<String, String> headers, byte[] body) {
        HttpServerResponse response = request.response();
        if (response.closed()) {
            return;
        }
        if (!request.isEnded()) {
            request.handler(chunk -> {}).resume();
        }
        headers.forEach(response::putHeader);
        response.setStatusCode(status).end(Buffer.buffer(body));
    }
}
