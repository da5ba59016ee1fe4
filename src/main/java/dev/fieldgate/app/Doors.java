package dev.fieldgate.app;

import dev.fieldgate.door.proxy.ProxyDoor;
import dev.fieldgate.door.proxy.ProxySettings;
import dev.fieldgate.door.signin.BrowserSignIn;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.upstream.Upstream;
import dev.fieldgate.upstream.UpstreamHeaders;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Opens the listeners, and drains them. */
final class Doors {
    private static final Logger LOG = Logger.getLogger(Doors.class);
    private static final Duration FLUSH = Duration.ofMillis(200);

    private final Admission admission;
    private final ExtraDoors extra;
    private final List<Listener> listeners = new ArrayList<>();
    private @Nullable ProxyDoor proxy;

    Doors(DoorKit kit, Settings settings) {
        UpstreamHeaders headers = new UpstreamHeaders(
                settings.upstream(),
                settings.identity().tokenHeader(),
                settings.policy().headers());
        admission = kit.admission();
        extra = new ExtraDoors(kit, settings, headers);
        listeners.addAll(extra.listen());
        URI url = settings.upstream().url();
        if (url == null) {
            return;
        }
        ProxySettings options = settings.proxy();
        Upstream upstream =
                new Upstream(kit.vertx(), url, settings.upstream(), kit.limits().requests(), kit.meters());
        proxy = new ProxyDoor(kit, options, upstream, headers);
        Handler<HttpServerRequest> handler =
                BrowserSignIn.around(kit.vertx(), settings.identity(), extra.around(proxy));
        listeners.add(Listener.start(kit.vertx(), extra.configure(options.serverOptions()), kit.limits(), handler));
        LOG.info("Serving GraphQL on %s:%s%s, in front of %s"
                .formatted(options.host(), options.port(), ProxyDoor.PATH, Endpoint.of(url)));
    }

    /** Blocks until the requests in flight have their answers, or the time is up. */
    void drain(Duration timeout) {
        listeners.forEach(Listener::drain);
        extra.drain();
        if (proxy != null) {
            proxy.drain();
        }
        long deadline = System.nanoTime() + timeout.toNanos();
        long busyAt = System.nanoTime();
        while (System.nanoTime() - busyAt < FLUSH.toNanos() && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
            busyAt = admission.inFlight() > 0 ? System.nanoTime() : busyAt;
        }
        if (admission.inFlight() > 0) {
            LOG.warn("Stopping with " + admission.inFlight() + " requests unfinished (shutdown.timeout)");
            extra.abandon();
            LockSupport.parkNanos(FLUSH.toNanos());
        }
    }
}
