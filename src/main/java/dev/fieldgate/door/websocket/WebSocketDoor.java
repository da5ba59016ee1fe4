package dev.fieldgate.door.websocket;

import dev.fieldgate.door.proxy.ProxyDoor;
import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Door;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.net.QueryString;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.ServerWebSocket;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Turns an upgrade at {@code /graphql} into a socket whose every message we read. Nothing is ever tunnelled. */
public final class WebSocketDoor implements Handler<HttpServerRequest> {
    /** A socket, and the event loop that alone may touch it. */
    private record Open(ClientSocket client, Context loop) {}

    private final DoorKit kit;
    private final WebSocketSettings settings;
    private final Origins origins;
    private final UpstreamDialer dialer;
    private final AtomicInteger open = new AtomicInteger();
    private final Map<ServerWebSocket, Open> clients = new ConcurrentHashMap<>();
    private volatile boolean draining;

    public WebSocketDoor(DoorKit kit, WebSocketSettings settings, Origins origins, UpstreamDialer dialer) {
        this.kit = kit;
        this.settings = settings;
        this.origins = origins;
        this.dialer = dialer;
        kit.meters().gauge("fieldgate.sockets.active", open);
    }

    /** Every other upgrade is the proxy's to refuse. */
    public static boolean takes(HttpServerRequest request) {
        return "websocket".equalsIgnoreCase(request.getHeader(HttpHeaders.UPGRADE))
                && request.decoderResult().isSuccess()
                && ProxyDoor.PATH.equals(request.path());
    }

    @Override
    public void handle(HttpServerRequest request) {
        request.pause();
        HttpFacts arrived = kit.proxies().describe(request);
        HttpFacts http = withOwnHeaders(arrived);
        Call call = Call.begin(Door.WEBSOCKET, http, Trace.NONE);
        request.response().putHeader(Call.ID_HEADER, call.id());
        boolean full = open.incrementAndGet() > settings.sockets();
        Futures.attempt(() -> check(arrived, http, full))
                .compose(checked -> Futures.attempt(
                                () -> request.response().closed() ? Future.failedFuture(gone()) : request.toWebSocket())
                        .recover(failure -> Future.failedFuture(gone())))
                .onComplete(socket -> begin(http, socket), failure -> {
                    open.decrementAndGet();
                    refuse(request, kit.gate().refuse(call, null, failure));
                });
    }

    public void drain() {
        draining = true;
        tellAll(ClientSocket::drain);
    }

    /** For when the time to drain is up. */
    public void abandon() {
        tellAll(ClientSocket::goAway);
    }

    private void tellAll(Consumer<ClientSocket> order) {
        clients.values().forEach(each -> each.loop().runOnContext(now -> order.accept(each.client())));
    }

    /** A bad token in the upgrade gets an ordinary 401. It is checked again with whatever connection_init adds. */
    private Future<Void> check(HttpFacts arrived, HttpFacts http, boolean full) {
        checkHandshake(arrived);
        if (full || draining) {
            throw Refusal.of(
                            ErrorCode.OVERLOADED,
                            draining ? "Fieldgate is stopping" : "Too many sockets are open (limits.sockets)")
                    .withHeader("retry-after", "1")
                    .exception();
        }
        origins.disarm(http);
        if (!http.headers().contains(origins.tokenHeader())) {
            return Future.succeededFuture();
        }
        return kit.gate()
                .identify(Call.begin(Door.WEBSOCKET, withOwnHeaders(http), Trace.NONE))
                .mapEmpty();
    }

    private static void checkHandshake(HttpFacts http) {
        MultiMap headers = http.headers();
        boolean hasBody = headers.contains(HttpHeaders.TRANSFER_ENCODING)
                || !Objects.requireNonNullElse(headers.get(HttpHeaders.CONTENT_LENGTH), "0")
                        .equals("0");
        boolean proper = http.method().equals("GET")
                && "13".equals(headers.get("sec-websocket-version"))
                && headers.contains("sec-websocket-key")
                && String.valueOf(headers.get(HttpHeaders.CONNECTION))
                        .toLowerCase(Locale.ROOT)
                        .contains("upgrade");
        if (hasBody || !proper) {
            throw ErrorCode.BAD_REQUEST.refuse("The request is not a WebSocket handshake of version 13");
        }
        String offered = Objects.requireNonNullElse(headers.get("sec-websocket-protocol"), "");
        if (Arrays.stream(offered.split(",", -1)).map(String::strip).noneMatch(WebSocketSettings.PROTOCOL::equals)) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "The only WebSocket subprotocol that we can inspect is " + WebSocketSettings.PROTOCOL);
        }
        QueryString.parse(http.query());
    }

    private void begin(HttpFacts http, ServerWebSocket socket) {
        ClientSocket client = new ClientSocket(
                kit, settings, dialer, new InitPayload(settings, origins.tokenHeader()), http, socket, () -> {
                    clients.remove(socket);
                    open.decrementAndGet();
                });
        clients.put(socket, new Open(client, kit.vertx().getOrCreateContext()));
        client.start();
        if (draining) {
            client.drain();
        }
    }

    private static void refuse(HttpServerRequest request, Refusal refusal) {
        HttpServerResponse response = request.response();
        if (response.closed() || response.headWritten()) {
            Listener.abort(request.connection());
            return;
        }
        request.resume();
        refusal.headers().forEach(response::putHeader);
        response.setStatusCode(refusal.status())
                .putHeader(
                        HttpHeaders.CONTENT_TYPE, Accept.of(request.headers()).contentType())
                .end(Buffer.buffer(Json.bytes(refusal.toJson())));
    }

    private static RefusedException gone() {
        return ErrorCode.BAD_REQUEST.refuse("The WebSocket handshake failed");
    }

    private static HttpFacts withOwnHeaders(HttpFacts http) {
        MultiMap headers = HttpHeaders.headers().addAll(http.headers());
        HeaderNames.removeListedInConnection(headers);
        return new HttpFacts(
                http.method(),
                http.scheme(),
                http.host(),
                http.port(),
                http.path(),
                http.query(),
                headers,
                http.clientIp(),
                Map.of());
    }
}
