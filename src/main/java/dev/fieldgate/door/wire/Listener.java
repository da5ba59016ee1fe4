package dev.fieldgate.door.wire;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.work.Futures;
import io.vertx.core.AbstractVerticle;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.impl.ConnectionBase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** An HTTP server on several event loops, which bounds its connections and closes those that hold one for nothing. */
public final class Listener {
    private static final Logger LOG = Logger.getLogger(Listener.class);
    private static final int MAX_LINE_BYTES = 32 * 1024;
    private static final int MAX_HEADER_BYTES = 32 * 1024;
    private static final int MAX_UNREAD_BYTES = 1 << 20;
    private static final long SWEEP_MILLIS = 500;
    private static final int SWITCHING_PROTOCOLS = 101;

    private final HttpServerOptions options;
    private final WireSettings limits;
    private final Handler<HttpServerRequest> door;
    private final AtomicInteger connections = new AtomicInteger();
    private volatile boolean draining;

    private Listener(HttpServerOptions options, WireSettings limits, Handler<HttpServerRequest> door) {
        this.options = options;
        this.limits = limits;
        this.door = door;
    }

    /** HTTP/1.1 only, with our bounds on a request's head. */
    public static HttpServerOptions options(String host, int port) {
        return new HttpServerOptions()
                .setHost(host)
                .setPort(port)
                .setHttp2ClearTextEnabled(false)
                .setPerMessageWebSocketCompressionSupported(false)
                .setPerFrameWebSocketCompressionSupported(false)
                .setAcceptBacklog(4096)
                .setMaxInitialLineLength(MAX_LINE_BYTES)
                .setMaxHeaderSize(MAX_HEADER_BYTES);
    }

    /**
     * Blocks until it listens. The door also gets the requests that are not valid HTTP: see
     * {@link HttpServerRequest#decoderResult}.
     *
     * @throws SetupException if the address is taken
     */
    public static Listener start(
            Vertx vertx, HttpServerOptions options, WireSettings limits, Handler<HttpServerRequest> door) {
        Listener listener = new Listener(options, limits, door);
        Futures.await(vertx.deployVerticle(
                        () -> listener.new Loop(), new DeploymentOptions().setInstances(limits.threads()))
                .recover(failure -> Future.failedFuture(new SetupException(
                        "Can't listen on %s:%s: %s"
                                .formatted(options.getHost(), options.getPort(), failure.getMessage()),
                        failure))));
        return listener;
    }

    /** Takes no new connection, and ends each one after its next reply. */
    public void drain() {
        draining = true;
    }

    /** Closes at once. Vert.x's own close first waits for a peer that may never read again. */
    public static void abort(HttpConnection connection) {
        ((ConnectionBase) connection).channelHandlerContext().close().isDone();
    }

    /** Whether the client pipelines requests without reading the replies, which would pile up here. */
    private static boolean isDeaf(HttpServerRequest request) {
        return request.version() != HttpVersion.HTTP_2
                && ((ConnectionBase) request.connection()).channel().bytesBeforeWritable() > MAX_UNREAD_BYTES;
    }

    private static final class Peer {
        @Nullable
        HttpServerRequest latest;

        long busyAt = System.nanoTime();
    }

    private final class Loop extends AbstractVerticle {
        private final Map<HttpConnection, Peer> peers = new HashMap<>();

        @Override
        public void start(Promise<Void> started) {
            vertx.setPeriodic(SWEEP_MILLIS, id -> sweep());
            vertx.createHttpServer(options)
                    .connectionHandler(this::accept)
                    .exceptionHandler(failure -> LOG.debug("A connection failed before its first request", failure))
                    .invalidRequestHandler(this::handleInvalid)
                    .requestHandler(this::handle)
                    .listen()
                    .<Void>mapEmpty()
                    .onComplete(started);
        }

        private void accept(HttpConnection connection) {
            int open = connections.incrementAndGet();
            peers.put(connection, new Peer());
            connection.exceptionHandler(failure -> LOG.debug("A connection failed", failure));
            // On the channel, because a WebSocket takes the connection's own close handler over.
            ((ConnectionBase) connection)
                    .channel()
                    .closeFuture()
                    .addListener(closed -> {
                        connections.decrementAndGet();
                        peers.remove(connection);
                    })
                    .isDone();
            if (draining || open > limits.connections()) {
                abort(connection);
            }
        }

        private void handle(HttpServerRequest request) {
            Peer peer = peers.get(request.connection());
            if (peer == null) {
                return;
            }
            if (isDeaf(request)) {
                abort(request.connection());
                return;
            }
            peer.latest = request;
            peer.busyAt = System.nanoTime();
            if (draining && request.version() != HttpVersion.HTTP_2) {
                request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
            }
            door.handle(request);
        }

        private void handleInvalid(HttpServerRequest request) {
            request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
            door.handle(request);
            request.connection().close();
        }

        private void sweep() {
            long now = System.nanoTime();
            List<HttpConnection> overdue = new ArrayList<>();
            peers.forEach((connection, peer) -> {
                if (isOverdue(peer, now)) {
                    overdue.add(connection);
                }
            });
            overdue.forEach(Listener::abort);
        }

        /** A refused body is read on and discarded for a while: closing under a client that writes would lose the reply. */
        private boolean isOverdue(Peer peer, long now) {
            HttpServerRequest request = peer.latest;
            if (request != null
                    && (!request.response().ended() || request.response().getStatusCode() == SWITCHING_PROTOCOLS)) {
                peer.busyAt = now;
                return false;
            }
            if (request != null && request.isEnded()) {
                peer.latest = null;
            }
            Duration patience = peer.latest == null ? limits.idleTimeout() : limits.readTimeout();
            return now - peer.busyAt > patience.toNanos();
        }
    }
}
