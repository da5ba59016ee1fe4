package dev.fieldgate.door.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.ThrottledLog;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.http.WebSocket;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One socket to the upstream. It carries those operations of one client that the policy gave the same headers. */
final class UpstreamSocket implements MessageSocket.Owner {
    private static final ThrottledLog FAULTS = new ThrottledLog(UpstreamSocket.class);

    private final DoorKit kit;
    private final UpstreamDialer dialer;
    private final Consumer<Refusal> onLost;
    private final Promise<Void> ready = Promise.promise();
    private final Map<String, SocketOperation> operations = new HashMap<>();
    private @Nullable MessageSocket socket;
    private long lastId;
    private boolean over;

    /** @param onLost told if the socket ends under subscriptions that the client should start again */
    UpstreamSocket(DoorKit kit, UpstreamDialer dialer, Consumer<Refusal> onLost) {
        this.kit = kit;
        this.dialer = dialer;
        this.onLost = onLost;
    }

    void open(MultiMap headers, ObjectNode payload) {
        long millis = dialer.timeout().toMillis();
        long timer = kit.vertx()
                .setTimer(
                        millis,
                        id -> onFault(
                                ErrorCode.UPSTREAM_TIMEOUT.refuse("The upstream did not acknowledge a WebSocket within "
                                        + millis + " ms (upstream.timeout)")));
        ready.future().onComplete(settled -> kit.vertx().cancelTimer(timer));
        Futures.attempt(() -> dialer.dial(headers)).onComplete(opened -> greet(opened, payload), failure -> {
            FAULTS.warn("The upstream took no WebSocket: " + failure.getMessage());
            onFault(ErrorCode.UPSTREAM_UNAVAILABLE.refuse("The upstream can't be reached over graphql-transport-ws"));
        });
    }

    /** Completes with the upstream's acknowledgement, or fails with a {@link RefusedException}. */
    Future<Void> ready() {
        return ready.future();
    }

    boolean isOver() {
        return over;
    }

    boolean isIdle() {
        return operations.isEmpty();
    }

    /** A client may use an id again at once, and what is still under way for the old one must not reach the new one. */
    String newId() {
        return String.valueOf(++lastId);
    }

    Future<Void> subscribe(String id, SocketOperation operation, byte[] request) {
        if (over) {
            throw ErrorCode.UPSTREAM_UNAVAILABLE.refuse("The upstream closed its WebSocket");
        }
        operations.put(id, operation);
        return requireNonNull(socket)
                .send("{\"type\":\"subscribe\",\"id\":\"" + id + "\",\"payload\":" + new String(request, UTF_8) + "}");
    }

    void cancel(String id) {
        if (operations.remove(id) != null && socket != null) {
            socket.send(Messages.of("complete", id));
        }
    }

    void close() {
        operations.clear();
        onFault(ErrorCode.UPSTREAM_UNAVAILABLE.refuse("The socket is no longer needed"));
    }

    @Override
    public Future<?> onMessage(byte[] message) {
        return kit.workers().runIfLarge(message.length, () -> parse(message)).compose(this::dispatch);
    }

    @Override
    public void onFault(Throwable failure) {
        end(Refusal.from(failure), false);
    }

    @Override
    public void onEnd() {
        Short code = socket == null ? null : socket.closeCode();
        String message = "The upstream's WebSocket ended" + (code == null ? "" : " with " + code);
        end(Refusal.of(ErrorCode.UPSTREAM_UNAVAILABLE, message), code == null || CloseCode.invitesRetry(code));
    }

    /** @param passing whether a new socket may fare better. Where not, a client that tried again would never stop */
    private void end(Refusal cause, boolean passing) {
        if (over) {
            return;
        }
        over = true;
        if (socket != null) {
            socket.close(CloseCode.NORMAL, "");
        }
        ready.tryFail(cause.exception());
        Refusal shown = cause.status() >= 500 ? cause : Refusal.of(ErrorCode.UPSTREAM_UNAVAILABLE, cause.message());
        boolean again = false;
        for (SocketOperation operation : List.copyOf(operations.values())) {
            again |= operation.lose(shown, passing);
        }
        if (again) {
            onLost.accept(shown);
        }
    }

    private void greet(WebSocket opened, ObjectNode payload) {
        MessageSocket started = new MessageSocket(kit, opened, this, dialer.replyBytes(), "limits.reply");
        socket = started;
        started.start();
        if (over) {
            started.close(CloseCode.NORMAL, "");
        } else {
            started.send(Messages.of("connection_init").<ObjectNode>set("payload", payload));
        }
    }

    private Future<Void> dispatch(JsonNode message) {
        String id = message.path("id").asText();
        String type = message.path("type").asText();
        JsonNode payload = message.path("payload");
        SocketOperation operation =
                type.equals("error") || type.equals("complete") ? operations.remove(id) : operations.get(id);
        if (type.equals("connection_ack")) {
            ready.tryComplete();
        } else if (type.equals("ping")) {
            return requireNonNull(socket).send(Messages.pong(message));
        } else if (operation != null) {
            return switch (type) {
                case "next" -> operation.next((ObjectNode) payload);
                case "error" -> operation.error(payload);
                case "complete" -> operation.complete();
                default -> Future.succeededFuture();
            };
        }
        return Future.succeededFuture();
    }

    private static JsonNode parse(byte[] bytes) {
        try {
            JsonNode message = Json.read(bytes);
            boolean known = switch (message.path("type").asText()) {
                case "next" -> message.path("payload").isObject();
                case "error" -> message.path("payload").isArray();
                case "connection_ack", "complete", "ping", "pong" -> true;
                default -> false;
            };
            if (known) {
                return message;
            }
        } catch (IOException e) {
            FAULTS.warn("The upstream sent a WebSocket message that is not JSON");
        }
        throw ErrorCode.UPSTREAM_UNAVAILABLE.refuse("The upstream sent a message that is not graphql-transport-ws");
    }
}
