package dev.fieldgate.door.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.WebSocketBase;
import io.vertx.core.http.WebSocketFrame;
import io.vertx.core.http.impl.WebSocketInternal;
import org.jspecify.annotations.Nullable;

/**
 * A WebSocket that hands over one whole message at a time, and reads no further until that one is dealt with. This is
 * all the back-pressure there is: dealing with a message includes waiting for room wherever it goes. A peer that stops
 * reading, or answers no pings, is cut off.
 */
final class MessageSocket {
    private static final int UNCOUNTED_BYTES = 16 * 1024;
    private static final int STRANGERS_BYTES = 32 * 1024;
    private static final int MAX_REASON = 123;
    private static final long CLOSING_MILLIS = 2000;
    private static final int PINGS_PER_IDLE_TIMEOUT = 3;

    /** Whoever speaks the protocol on a socket. */
    interface Owner {
        /** A failure goes to {@link #onFault}. */
        Future<?> onMessage(byte[] message);

        /** The socket can't go on, and the owner must close it. */
        void onFault(Throwable failure);

        /** Called once, however the socket ends. */
        void onEnd();

        /** A peer without credentials gets no share of the heap that callers have in common. */
        default boolean isStranger() {
            return false;
        }
    }

    private final DoorKit kit;
    private final Context loop;
    private final WebSocketBase socket;
    private final Owner owner;
    private final long maxBytes;
    private final String limitName;
    private Buffer partial = Buffer.buffer();
    private Admission.@Nullable Lease lease;
    private @Nullable Promise<Void> room;
    private long heardAt = System.nanoTime();
    private long pingTimer = -1;
    private long stallTimer = -1;
    private boolean ended;

    MessageSocket(DoorKit kit, WebSocketBase socket, Owner owner, long maxBytes, String limitName) {
        this.kit = kit;
        this.loop = kit.vertx().getOrCreateContext();
        this.socket = socket;
        this.owner = owner;
        this.maxBytes = maxBytes;
        this.limitName = limitName;
    }

    void start() {
        long period = Math.max(1, kit.limits().idleTimeout().toMillis() / PINGS_PER_IDLE_TIMEOUT);
        pingTimer = kit.vertx().setPeriodic(period, id -> ping());
        if (socket.isClosed()) {
            end();
            return;
        }
        socket.closeHandler(closed -> end());
        ChannelHandlerContext last = ((WebSocketInternal) socket).channelHandlerContext();
        last.pipeline().addBefore(last.name(), null, new BadFrames());
        socket.exceptionHandler(failure -> abort());
        socket.drainHandler(drained -> makeRoom());
        socket.frameHandler(this::receive);
    }

    boolean isEnded() {
        return ended;
    }

    /** The peer's close code; null if it sent none. */
    @Nullable
    Short closeCode() {
        return socket.closeStatusCode();
    }

    Future<Void> send(JsonNode message) {
        return send(new String(Json.bytes(message), UTF_8));
    }

    /** Completes when there is room for more, or the socket has ended. */
    Future<Void> send(String message) {
        if (!ended) {
            socket.writeTextMessage(message);
        }
        return whenRoom();
    }

    void close(CloseCode code, String reason) {
        if (ended) {
            return;
        }
        String plain = reason.replaceAll("[^ -~]", "?");
        socket.close(code.number(), plain.substring(0, Math.min(plain.length(), MAX_REASON)));
        kit.vertx().setTimer(CLOSING_MILLIS, id -> abort());
        end();
    }

    private void receive(WebSocketFrame frame) {
        heardAt = System.nanoTime();
        if (ended || frame.isClose()) {
            return;
        }
        boolean data = frame.isText() || frame.isBinary() || frame.isContinuation();
        // Vert.x answers a ping by itself, and those answers must not pile up either.
        Future<Void> handled = data ? Futures.attempt(() -> append(frame)) : whenRoom();
        handled.onFailure(this::fault);
        if (!handled.isComplete()) {
            socket.pause();
            handled.onComplete(done -> resume());
        }
    }

    private Future<Void> append(WebSocketFrame frame) {
        Buffer data = frame.binaryData();
        long length = partial.length() + (long) data.length();
        if (length > maxBytes) {
            throw tooLarge();
        }
        if (owner.isStranger() && length > STRANGERS_BYTES) {
            throw ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                    "Until connection_ack, a message may take " + STRANGERS_BYTES + " bytes");
        }
        if (length > UNCOUNTED_BYTES && !owner.isStranger()) {
            long more = lease == null ? length : data.length();
            lease = lease == null ? kit.admission().enter() : lease;
            lease.holdBytes(more);
        }
        partial.appendBuffer(data);
        if (!frame.isFinal()) {
            return Future.succeededFuture();
        }
        byte[] message = partial.getBytes();
        partial = Buffer.buffer();
        if (lease != null) {
            lease.holdTree(message, kit.limits().jsonTokens());
        }
        return owner.onMessage(message).andThen(done -> release()).mapEmpty();
    }

    private RefusedException tooLarge() {
        return ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                "A message is larger than " + maxBytes + " bytes (" + limitName + ")");
    }

    private void fault(Throwable failure) {
        if (!ended) {
            owner.onFault(failure);
        }
    }

    private void resume() {
        heardAt = System.nanoTime();
        socket.resume();
    }

    private Future<Void> whenRoom() {
        if (ended || socket.isClosed() || !socket.writeQueueFull()) {
            return Future.succeededFuture();
        }
        if (room == null) {
            room = Promise.promise();
            stallTimer = kit.vertx().setTimer(kit.limits().readTimeout().toMillis(), id -> abort());
        }
        return room.future();
    }

    private void makeRoom() {
        Promise<Void> waiting = room;
        room = null;
        if (waiting != null) {
            kit.vertx().cancelTimer(stallTimer);
            waiting.complete();
        }
    }

    private void ping() {
        if (System.nanoTime() - heardAt > kit.limits().idleTimeout().toNanos()) {
            abort();
        } else if (room == null) {
            socket.writePing(Buffer.buffer());
        }
    }

    private void abort() {
        Listener.abort(((WebSocketInternal) socket).connection());
        end();
    }

    private void release() {
        if (lease != null) {
            lease.release();
            lease = null;
        }
    }

    private void end() {
        if (ended) {
            return;
        }
        ended = true;
        kit.vertx().cancelTimer(pingTimer);
        release();
        owner.onEnd();
        makeRoom();
    }

    /** Vert.x would drop the connection without a close code, and a client would then send the same frame again. */
    private final class BadFrames extends ChannelInboundHandlerAdapter {
        @Override
        public void exceptionCaught(ChannelHandlerContext channel, Throwable failure) {
            if (!(failure instanceof CorruptedWebSocketFrameException bad)) {
                channel.fireExceptionCaught(failure);
                return;
            }
            boolean large = WebSocketCloseStatus.MESSAGE_TOO_BIG.equals(bad.closeStatus());
            loop.runOnContext(now -> fault(large ? tooLarge() : ErrorCode.BAD_REQUEST.refuse("A frame is malformed")));
        }
    }
}
