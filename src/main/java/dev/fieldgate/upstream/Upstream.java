package dev.fieldgate.upstream;

import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.PerThread;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.SocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.function.Consumer;

/** The pooled connections to the GraphQL server. Every request is a POST, and none is ever sent twice. */
public final class Upstream {
    private static final int MAX_HEADER_BYTES = 64 * 1024;
    private static final int CHUNK_BYTES = 64 * 1024;

    private final Vertx vertx;
    private final Endpoint endpoint;
    private final SocketAddress address;
    private final Duration timeout;
    private final PerThread clients;
    private final Counter[] replies = new Counter[6];

    /** @param connections for each event loop. Admission bounds the requests, so none waits for a connection */
    public Upstream(Vertx vertx, URI url, UpstreamSettings settings, int connections, MeterRegistry meters) {
        this.vertx = vertx;
        this.endpoint = Endpoint.of(url);
        this.address =
                SocketAddress.inetSocketAddress(endpoint.port(), endpoint.host().replaceAll("[\\[\\]]", ""));
        this.timeout = settings.timeout();
        HttpClientOptions options = settings.tls()
                .applyTo(new HttpClientOptions())
                .setKeepAliveTimeout((int) Math.max(1, settings.keepAlive().toSeconds()))
                .setConnectTimeout((int) Math.min(Integer.MAX_VALUE, 2 * timeout.toMillis()))
                .setMaxHeaderSize(MAX_HEADER_BYTES)
                .setMaxChunkSize(CHUNK_BYTES);
        PoolOptions pool = new PoolOptions().setHttp1MaxSize(connections).setMaxWaitQueueSize(connections);
        this.clients = new PerThread(() -> vertx.createHttpClient(options, pool));
        for (int hundreds = 0; hundreds < replies.length; hundreds++) {
            replies[hundreds] =
                    meters.counter("fieldgate.upstream.replies", "status", hundreds == 0 ? "none" : hundreds + "xx");
        }
    }

    public UpstreamCall send(MultiMap headers, byte[] json, Trace trace) {
        headers.set(HttpHeaders.CONTENT_TYPE, "application/json");
        return send(headers, request -> request.end(Buffer.buffer(json)), trace);
    }

    /** @param writer writes and ends the request's body */
    public UpstreamCall send(MultiMap headers, Consumer<HttpClientRequest> writer, Trace trace) {
        Trace span = trace.call("upstream", headers);
        RequestOptions options =
                endpoint.request(HttpMethod.POST).setServer(address).setHeaders(headers);
        UpstreamCall call = new UpstreamCall(vertx, timeout, status -> {
            replies[status / 100 < replies.length ? status / 100 : 0].increment();
            span.end(status == 0 || status >= 500);
        });
        call.start(Futures.attempt(() -> clients.client().request(options)), writer);
        return call;
    }
}
