package dev.fieldgate.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.ServerWebSocket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A graphql-transport-ws server that notes what it gets. It answers a query at once, and a subscription when told to. */
public final class SocketUpstream implements AutoCloseable {
    /** An {@code x-locale} in {@code connection_init} that makes it refuse the socket. */
    static final String UNWELCOME = "unwelcome";

    /** A {@code subscribe} message, with the socket that it came on and that socket's {@code connection_init}. */
    public record Subscribed(ServerWebSocket socket, JsonNode init, String id, JsonNode request) {
        public Future<Void> send(String type, String payload) {
            return socket.writeTextMessage(
                    "{\"type\":\"%s\",\"id\":\"%s\",\"payload\":%s}".formatted(type, id, payload));
        }
    }

    private final Queue<Subscribed> subscribed = new ConcurrentLinkedQueue<>();
    private final HttpServer server;

    public SocketUpstream() {
        this(new HttpServerOptions());
    }

    public SocketUpstream(HttpServerOptions options) {
        options.setWebSocketSubProtocols(List.of(TestSocket.PROTOCOL));
        server = Futures.await(RecordingUpstream.VERTX
                .createHttpServer(options)
                .webSocketHandler(this::serve)
                .listen(Ports.free(), "127.0.0.1"));
    }

    public String url() {
        return "ws://127.0.0.1:" + server.actualPort() + "/sockets";
    }

    public List<Subscribed> subscribed() {
        return List.copyOf(subscribed);
    }

    /** Waits until exactly so many operations have arrived. */
    public List<Subscribed> awaitSubscribed(int count) {
        RunningSidecar.eventually(() -> assertThat(subscribed).hasSize(count));
        return subscribed();
    }

    public void reset() {
        subscribed.clear();
    }

    @Override
    public void close() {
        Futures.await(server.close());
    }

    private void serve(ServerWebSocket socket) {
        ObjectNode init = Json.object();
        socket.exceptionHandler(broken -> {});
        socket.textMessageHandler(text -> {
            JsonNode message = Unchecked.get(() -> Json.read(text));
            if (message.at("/payload/x-locale").asText().equals(UNWELCOME)) {
                socket.close((short) 4403);
            } else if (message.path("type").asText().equals("connection_init")) {
                init.setAll((ObjectNode) message.get("payload"));
                socket.writeTextMessage("{\"type\":\"connection_ack\"}");
            } else if (message.path("type").asText().equals("subscribe")) {
                answer(new Subscribed(socket, init, message.get("id").asText(), message.get("payload")));
            }
        });
    }

    private void answer(Subscribed operation) {
        subscribed.add(operation);
        String query = operation.request().path("query").asText();
        if (!query.startsWith("subscription") && !query.contains(" Unanswered")) {
            operation.send("next", RecordingUpstream.REPLY);
            operation.send("complete", "null");
        }
    }
}
