package dev.fieldgate.door.websocket;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.RequestReader;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.gate.Vigil;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.trace.Trace;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.http.ServerWebSocket;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One client's side of the protocol. The credentials are sent once, and every operation is decided on its own. */
final class ClientSocket implements MessageSocket.Owner {
    private static final int MAX_ID = 256;

    private final DoorKit kit;
    private final WebSocketSettings settings;
    private final UpstreamDialer dialer;
    private final InitPayload init;
    private final HttpFacts http;
    private final Runnable onEnd;
    private final MessageSocket socket;
    private final Map<String, SocketOperation> operations = new HashMap<>();
    private final Map<Map<String, String>, UpstreamSocket> upstreams = new HashMap<>();
    private @Nullable Identity identity;
    /** First for {@code connection_init}, then for the token's expiry. */
    private long deadline = -1;

    private boolean draining;

    /** @param http the upgrade, with its credentials as they were sent */
    ClientSocket(
            DoorKit kit,
            WebSocketSettings settings,
            UpstreamDialer dialer,
            InitPayload init,
            HttpFacts http,
            ServerWebSocket opened,
            Runnable onEnd) {
        this.kit = kit;
        this.settings = settings;
        this.dialer = dialer;
        this.init = init;
        this.http = http;
        this.onEnd = onEnd;
        this.socket = new MessageSocket(kit, opened, this, settings.messageBytes(), "limits.socket-message");
    }

    void start() {
        deadline = kit.vertx()
                .setTimer(
                        settings.initTimeout().toMillis(),
                        id -> socket.close(CloseCode.INIT_TIMEOUT, "No connection_init came in time"));
        socket.start();
    }

    /** Closes as soon as only subscriptions are left; the client starts those again elsewhere. */
    void drain() {
        draining = true;
        if (operations.values().stream().allMatch(SocketOperation::isSubscription)) {
            goAway();
        }
    }

    void goAway() {
        closeFor(CloseCode.GOING_AWAY, Refusal.of(ErrorCode.OVERLOADED, "Fieldgate is stopping"));
    }

    @Override
    public Future<?> onMessage(byte[] message) {
        return kit.workers()
                .runIfLarge(message.length, () -> kit.reader().requests().parse(message, "The message"))
                .compose(json -> socket.isEnded() ? Future.succeededFuture() : dispatch(json, message));
    }

    @Override
    public boolean isStranger() {
        return identity == null;
    }

    @Override
    public void onFault(Throwable failure) {
        Refusal refusal = kit.gate().refuse(Call.begin(Door.WEBSOCKET, http, Trace.NONE), identity, failure);
        closeFor(CloseCode.of(refusal), refusal);
    }

    @Override
    public void onEnd() {
        kit.vertx().cancelTimer(deadline);
        List.copyOf(operations.values()).forEach(SocketOperation::cancel);
        List.copyOf(upstreams.values()).forEach(UpstreamSocket::close);
        onEnd.run();
    }

    /** Under an expired token the socket closes instead: even an error would keep the client from trying a new one. */
    Future<Void> send(JsonNode message) {
        return closeIfExpired() ? Future.succeededFuture() : socket.send(message);
    }

    boolean closeIfExpired() {
        boolean expired = identity != null && Vigil.hasExpired(identity);
        if (expired && !socket.isEnded()) {
            onFault(ErrorCode.UNAUTHENTICATED.refuse("The token has expired"));
        }
        return expired;
    }

    Duration upstreamTimeout() {
        return dialer.timeout();
    }

    /** Unused sockets are closed before another is opened, so there are never more of them than of operations. */
    UpstreamSocket upstreamFor(Call call, Verdict.Allowed allowed) {
        UpstreamSocket known = upstreams.get(allowed.upstreamHeaders());
        if (known != null && !known.isOver()) {
            return known;
        }
        upstreams.values().stream().filter(UpstreamSocket::isIdle).toList().forEach(UpstreamSocket::close);
        upstreams.values().removeIf(UpstreamSocket::isOver);
        UpstreamSocket upstream = new UpstreamSocket(kit, dialer, lost -> closeFor(CloseCode.BAD_GATEWAY, lost));
        upstreams.put(allowed.upstreamHeaders(), upstream);
        MultiMap headers = dialer.headersFor(call, allowed);
        upstream.open(headers, init.forUpstream(headers));
        return upstream;
    }

    void forget(String id) {
        operations.remove(id);
        if (draining) {
            drain();
        }
    }

    private Future<Void> dispatch(JsonNode json, byte[] message) {
        return switch (json.path("type").asText()) {
            case "connection_init" -> initialize(json.path("payload"));
            case "subscribe" -> subscribe(idOf(json), json.path("payload"), message);
            case "complete" -> complete(idOf(json));
            case "ping" -> send(Messages.pong(json));
            case "pong" -> Future.succeededFuture();
            default ->
                throw ErrorCode.BAD_REQUEST.refuse("The message has no type that a graphql-transport-ws client sends");
        };
    }

    private Future<Void> initialize(JsonNode payload) {
        if (identity != null) {
            return close(CloseCode.SECOND_INIT, "connection_init came twice");
        }
        kit.vertx().cancelTimer(deadline);
        init.addTo(http.headers(), payload);
        return kit.gate().identify(Call.begin(Door.WEBSOCKET, http, Trace.NONE)).compose(known -> {
            identity = known;
            watchExpiry(known.expiresAt());
            return send(Messages.of("connection_ack"));
        });
    }

    /** Timers and tokens go by different clocks, so it looks again at least once a minute. */
    private void watchExpiry(@Nullable Instant expiry) {
        if (expiry != null && !socket.isEnded() && !closeIfExpired()) {
            long left = Math.min(expiry.toEpochMilli() - System.currentTimeMillis(), TimeUnit.MINUTES.toMillis(1));
            deadline = kit.vertx().setTimer(Math.max(1, left), id -> watchExpiry(expiry));
        }
    }

    private Future<Void> subscribe(String id, JsonNode payload, byte[] message) {
        if (identity == null) {
            return close(CloseCode.NOT_ACKNOWLEDGED, "Send connection_init first");
        }
        if (operations.containsKey(id)) {
            return close(CloseCode.ID_IN_USE, "An operation with this id is running");
        }
        if (closeIfExpired() || draining) {
            return Future.succeededFuture();
        }
        SocketOperation operation = new SocketOperation(kit, this, id, kit.begin(Door.WEBSOCKET, http), identity);
        operations.put(id, operation);
        return operation.start(message, () -> read(payload, message.length));
    }

    private GraphqlRequest read(JsonNode payload, int bytes) {
        if (operations.size() > settings.operations()) {
            throw Refusal.overLimit(
                            "limits.socket-operations",
                            "The number of operations on this socket",
                            operations.size(),
                            settings.operations())
                    .exception();
        }
        if (bytes > kit.limits().bodyBytes()) {
            throw ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                    "The message is larger than " + kit.limits().bodyBytes() + " bytes (limits.body)");
        }
        return RequestReader.fromJson(payload, List.of());
    }

    private Future<Void> complete(String id) {
        SocketOperation operation = operations.get(id);
        if (operation != null) {
            operation.cancel();
        }
        return Future.succeededFuture();
    }

    private void closeFor(CloseCode code, Refusal cause) {
        operations.values().stream()
                .map(operation -> operation.farewell(cause))
                .filter(Objects::nonNull)
                .toList()
                .forEach(socket::send);
        socket.close(code, cause.code() + ": " + cause.message());
    }

    private Future<Void> close(CloseCode code, String reason) {
        socket.close(code, reason);
        return Future.succeededFuture();
    }

    private static String idOf(JsonNode message) {
        String id = message.path("id").textValue();
        if (id == null || id.isEmpty() || id.length() > MAX_ID) {
            throw ErrorCode.BAD_REQUEST.refuse("The message needs an id of 1 to " + MAX_ID + " characters");
        }
        return id;
    }
}
