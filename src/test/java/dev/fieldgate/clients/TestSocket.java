package dev.fieldgate.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.net.URI;
import java.net.http.WebSocket;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A WebSocket client that sends what it is told, and reads only when it is asked for a message. */
public final class TestSocket implements AutoCloseable {
    public static final String PROTOCOL = "graphql-transport-ws";

    private final BlockingQueue<JsonNode> received = new LinkedBlockingQueue<>();
    private final WebSocket socket;

    /** Throws a {@link CompletionException} if the upgrade is refused */
    public TestSocket(int port, Map<String, String> headers, String protocol) {
        WebSocket.Builder builder = Reply.CLIENT.newWebSocketBuilder().subprotocols(protocol);
        headers.forEach(builder::header);
        socket = builder.buildAsync(URI.create("ws://127.0.0.1:" + port + "/graphql"), new Reader())
                .join();
    }

    public TestSocket(int port, Map<String, String> headers) {
        this(port, headers, PROTOCOL);
    }

    public TestSocket send(String text) {
        return sendPart(text, true);
    }

    public TestSocket sendPart(String text, boolean last) {
        socket.sendText(text, last).join();
        return this;
    }

    /** Gives the answer. */
    public JsonNode init(Map<String, ?> payload) {
        return send(Json.tree(Map.of("type", "connection_init", "payload", payload))
                        .toString())
                .next();
    }

    public TestSocket subscribe(String id, String query) {
        return send(Json.tree(Map.of("type", "subscribe", "id", id, "payload", Map.of("query", query)))
                .toString());
    }

    /** The next message. The socket's end reads as one of the type {@code closed}, with a code and a reason. */
    public JsonNode next() {
        socket.request(1);
        JsonNode message = Unchecked.get(() -> received.poll(30, TimeUnit.SECONDS));
        assertThat(message).as("a message").isNotNull();
        return message;
    }

    @Override
    public void close() {
        socket.abort();
    }

    private final class Reader implements WebSocket.Listener {
        private final StringBuilder text = new StringBuilder();

        @Override
        public void onOpen(WebSocket opened) {}

        @Override
        public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            text.append(part);
            if (last) {
                received.add(Unchecked.get(() -> Json.read(text.toString())));
                text.setLength(0);
            } else {
                from.request(1);
            }
            return null;
        }

        @Override
        public CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            received.add(Json.object().put("type", "closed").put("code", code).put("reason", reason));
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable failure) {
            onClose(from, 1006, String.valueOf(failure));
        }
    }
}
