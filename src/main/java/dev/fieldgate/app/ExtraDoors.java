package dev.fieldgate.app;

import dev.fieldgate.door.wire.DoorKit;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.upstream.UpstreamHeaders;

/** The doors beside the HTTP proxy. */
public final class ExtraDoors {
    public record Options(boolean gatewayEnabled) {
        static Options read(SettingsReader settings) {
            return new Options(false);
        }
    }

    ExtraDoors(DoorKit kit, Settings settings, UpstreamHeaders headers) {}

    /** Adjusts the proxy's listener. */
    HttpServerOptions configure(HttpServerOptions proxy) {
        return proxy;
    }

    /** Sends WebSocket upgrades to their door, and all else to {@code proxy}. */
    Handler<HttpServerRequest> around(Handler<HttpServerRequest> proxy) {
        return proxy;
    }

    /** Opens the gateways' listeners. */
    List<Listener> listen() {
        return List.of();
    }

    /** Starts to end what would never finish by itself. */
    void drain() {}
}
