package dev.fieldgate.door.websocket;

import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.settings.SettingsReader;
import io.vertx.core.http.HttpServerOptions;
import java.net.URI;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How sockets are accepted, and their bounds.
 *
 * @param upstreamUrl with http or https in place of ws or wss; null for {@code upstream.url}
 * @param params lower-case names of the members of {@code connection_init} that count as headers
 */
public record WebSocketSettings(
        boolean enabled,
        @Nullable URI upstreamUrl,
        @Nullable String tokenKey,
        Set<String> params,
        Duration initTimeout,
        int sockets,
        int operations,
        int messageBytes) {
    static final String PROTOCOL = "graphql-transport-ws";
    private static final long MAX_MESSAGE_BYTES = 1L << 30;

    public static WebSocketSettings read(SettingsReader settings) {
        return new WebSocketSettings(
                settings.flag("websocket.enabled", true, "Accept `graphql-transport-ws` sockets at `/graphql`"),
                settings.socketUrl(
                        "upstream.websocket-url",
                        "The upstream's `ws://` or `wss://` address, where that is not `upstream.url`"),
                settings.text(
                        "websocket.token-key",
                        "Another member of `connection_init` that may hold the token, such as `authToken`"),
                readParams(settings),
                settings.duration(
                        "websocket.init-timeout", "10s", "How long a new socket may take to send `connection_init`"),
                settings.number("limits.sockets", 1024, 1, 1_000_000, "Open WebSockets; more get 503"),
                settings.number("limits.socket-operations", 100, 1, 100_000, "Operations running on one WebSocket"),
                (int) Math.min(
                        MAX_MESSAGE_BYTES,
                        settings.size("limits.socket-message", "128KiB", "One message from a WebSocket client")));
    }

    /** Lets the proxy's listener make our kind of socket. */
    public HttpServerOptions applyTo(HttpServerOptions options) {
        return options.setWebSocketSubProtocols(List.of(PROTOCOL)).setMaxWebSocketFrameSize(messageBytes);
    }

    private static Set<String> readParams(SettingsReader settings) {
        String key = "websocket.params";
        Set<String> names = new HashSet<>();
        for (String name : settings.list(
                key,
                "Members of `connection_init` that the policy and the upstream get as headers. The others, but for the token, are dropped")) {
            String lower = name.toLowerCase(Locale.ROOT);
            if (!HeaderNames.isValid(lower) || HeaderNames.isFraming(lower) || lower.startsWith("sec-")) {
                settings.problem(key, name + " can't be the name of a header that is passed on");
            }
            names.add(lower);
        }
        return Set.copyOf(names);
    }
}
