package dev.fieldgate.app;

import dev.fieldgate.door.gateway.Checkpoint;
import dev.fieldgate.door.gateway.GatewaySettings;
import dev.fieldgate.door.gateway.GrpcDoor;
import dev.fieldgate.door.gateway.HeaderEdits;
import dev.fieldgate.door.gateway.HttpDoors;
import dev.fieldgate.door.proxy.Cors;
import dev.fieldgate.door.websocket.Origins;
import dev.fieldgate.door.websocket.UpstreamDialer;
import dev.fieldgate.door.websocket.WebSocketDoor;
import dev.fieldgate.door.websocket.WebSocketSettings;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.identity.SignInSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.upstream.UpstreamHeaders;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The doors beside the HTTP proxy: WebSockets on its listener, and the gateways' on their own. */
public final class ExtraDoors {
    private static final Logger LOG = Logger.getLogger(ExtraDoors.class);

    public record Options(GatewaySettings gateway, WebSocketSettings webSocket) {
        static Options read(SettingsReader settings) {
            return new Options(GatewaySettings.read(settings), WebSocketSettings.read(settings));
        }

        public boolean gatewayEnabled() {
            return gateway.enabled();
        }
    }

    private final DoorKit kit;
    private final Settings settings;
    private final @Nullable WebSocketDoor sockets;

    ExtraDoors(DoorKit kit, Settings settings, UpstreamHeaders headers) {
        this.kit = kit;
        this.settings = settings;
        this.sockets = webSocketDoor(kit, settings, headers);
    }

    /** Adjusts the proxy's listener. */
    HttpServerOptions configure(HttpServerOptions proxy) {
        return settings.extraDoors().webSocket().applyTo(proxy);
    }

    /** Sends WebSocket upgrades to their door, and all else to {@code proxy}. */
    Handler<HttpServerRequest> around(Handler<HttpServerRequest> proxy) {
        WebSocketDoor door = sockets;
        return door == null ? proxy : request -> (WebSocketDoor.takes(request) ? door : proxy).handle(request);
    }

    /** Opens the gateways' listeners. */
    List<Listener> listen() {
        GatewaySettings gateway = settings.extraDoors().gateway();
        if (!gateway.enabled()) {
            return List.of();
        }
        Checkpoint checkpoint = new Checkpoint(
                kit,
                new HeaderEdits(
                        settings.policy().headers(),
                        settings.identity().tokenHeader(),
                        settings.upstream().stripToken()));
        Listener http = Listener.start(
                kit.vertx(),
                Listener.options(gateway.host(), gateway.port()),
                kit.limits(),
                new HttpDoors(kit, checkpoint));
        List<Listener> listeners =
                gateway.grpc() ? List.of(http, GrpcDoor.listen(kit, gateway, checkpoint)) : List.of(http);
        LOG.info("Answering gateways on %s:%s%s"
                .formatted(
                        gateway.host(),
                        gateway.port(),
                        gateway.grpc() ? ", and over gRPC on port " + gateway.grpcPort() : ""));
        return listeners;
    }

    /** Starts to end what would never finish by itself. */
    void drain() {
        if (sockets != null) {
            sockets.drain();
        }
    }

    void abandon() {
        if (sockets != null) {
            sockets.abandon();
        }
    }

    private static @Nullable WebSocketDoor webSocketDoor(DoorKit kit, Settings settings, UpstreamHeaders headers) {
        WebSocketSettings options = settings.extraDoors().webSocket();
        URI url = settings.upstream().url();
        if (url == null || !options.enabled()) {
            return null;
        }
        Cors cors = settings.proxy().cors();
        SignInSettings signIn = settings.identity().signIn();
        Set<String> trusted = new HashSet<>(cors.credentials() ? cors.origins() : Set.of());
        trusted.addAll(signIn == null ? Set.of() : signIn.trustedOrigins());
        UpstreamDialer dialer = new UpstreamDialer(
                kit.vertx(),
                Objects.requireNonNullElse(options.upstreamUrl(), url),
                settings.upstream(),
                headers,
                settings.proxy().replyBytes());
        return new WebSocketDoor(
                kit, options, new Origins(trusted, settings.identity().tokenHeader()), dialer);
    }
}
