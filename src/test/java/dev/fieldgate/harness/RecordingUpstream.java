package dev.fieldgate.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;

/** An upstream that notes every request and answers as a test tells it to. It executes nothing. */
public final class RecordingUpstream implements AutoCloseable {
    public static final Vertx VERTX = Vertx.vertx(new VertxOptions().setPreferNativeTransport(true));
    public static final String REPLY = "{\"data\":{\"upstream\":true}}";

    public record Received(String method, String uri, MultiMap headers, Buffer body) {
        public JsonNode json() {
            return Unchecked.get(() -> Json.read(body.getBytes()));
        }
    }

    private final Queue<Received> received = new ConcurrentLinkedQueue<>();
    private final AtomicInteger connections = new AtomicInteger();
    private final HttpServerOptions options;
    private volatile BiConsumer<Received, HttpServerRequest> behaviour;
    private HttpServer server;

    public RecordingUpstream() {
        this(new HttpServerOptions());
    }

    public RecordingUpstream(HttpServerOptions options) {
        this.options = options.setHost("127.0.0.1").setPort(Ports.free()).setMaxHeaderSize(64 * 1024);
        reset();
        listen();
    }

    public String url() {
        return (options.isSsl() ? "https://localhost:" : "http://127.0.0.1:") + options.getPort() + "/graphql";
    }

    public int port() {
        return options.getPort();
    }

    /** Forgets what it has received, and answers {@link #REPLY} again. */
    public void reset() {
        received.clear();
        answerJson(REPLY);
    }

    public void answerJson(String json) {
        answer((sent, request) ->
                request.response().putHeader("content-type", "application/json").end(json));
    }

    public void answer(BiConsumer<Received, HttpServerRequest> behaviour) {
        this.behaviour = behaviour;
    }

    public List<Received> received() {
        return List.copyOf(received);
    }

    public Received only() {
        assertThat(received).hasSize(1);
        return received.element();
    }

    public int connections() {
        return connections.get();
    }

    /** Listens again after {@link #close}, on the same port. */
    public void listen() {
        server = Futures.await(VERTX.createHttpServer(options)
                .connectionHandler(connection -> connections.incrementAndGet())
                .requestHandler(request -> request.body().onSuccess(body -> {
                    Received sent = new Received(request.method().name(), request.uri(), request.headers(), body);
                    received.add(sent);
                    behaviour.accept(sent, request);
                }))
                .listen());
    }

    @Override
    public void close() {
        Futures.await(server.close());
    }
}
