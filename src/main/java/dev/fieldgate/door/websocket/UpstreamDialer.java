package dev.fieldgate.door.websocket;

import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.upstream.UpstreamHeaders;
import dev.fieldgate.upstream.UpstreamSettings;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import io.vertx.core.http.WebSocketClientOptions;
import io.vertx.core.http.WebSocketConnectOptions;
import io.vertx.core.net.SocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Opens WebSockets to the upstream. */
public final class UpstreamDialer {
    private static final long MAX_FRAME_BYTES = 1L << 30;

    private final Vertx vertx;
    private final Endpoint endpoint;
    private final UpstreamSettings settings;
    private final UpstreamHeaders headers;
    private final long replyBytes;
    private @Nullable WebSocketClient client;

    public UpstreamDialer(Vertx vertx, URI url, UpstreamSettings settings, UpstreamHeaders headers, long replyBytes) {
        this.vertx = vertx;
        this.endpoint = Endpoint.of(url);
        this.settings = settings;
        this.headers = headers;
        this.replyBytes = replyBytes;
    }

    Duration timeout() {
        return settings.timeout();
    }

    long replyBytes() {
        return replyBytes;
    }

    MultiMap headersFor(Call call, Verdict.Allowed allowed) {
        MultiMap sent = headers.of(call.http(), call.id(), allowed.upstreamHeaders());
        List.copyOf(sent.names()).stream()
                .filter(name -> HeaderNames.fold(name).startsWith("sec-websocket-"))
                .forEach(sent::remove);
        return sent;
    }

    Future<WebSocket> dial(MultiMap sent) {
        return client().connect(new WebSocketConnectOptions()
                .setSsl(endpoint.tls())
                .setHost(endpoint.host())
                .setPort(endpoint.port())
                .setServer(SocketAddress.inetSocketAddress(
                        endpoint.port(), endpoint.host().replaceAll("[\\[\\]]", "")))
                .setURI(endpoint.target())
                .setHeaders(sent)
                .setAllowOriginHeader(sent.contains(HttpHeaders.ORIGIN))
                .addSubProtocol(WebSocketSettings.PROTOCOL)
                .setTimeout(2 * timeout().toMillis()));
    }

    /** Made on first use. Our own limits on sockets and operations bound its connections. */
    private synchronized WebSocketClient client() {
        if (client == null) {
            WebSocketClientOptions options = settings.tls().applyTo(new WebSocketClientOptions());
            options.setMaxConnections(Integer.MAX_VALUE)
                    .setMaxFrameSize((int) Math.min(MAX_FRAME_BYTES, replyBytes))
                    .setConnectTimeout(
                            (int) Math.min(Integer.MAX_VALUE, timeout().toMillis()));
            client = vertx.createWebSocketClient(options);
        }
        return client;
    }
}
