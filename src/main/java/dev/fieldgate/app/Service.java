package dev.fieldgate.app;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.safelist.SafelistSettings;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.vertx.core.Vertx;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Runs the {@link Sidecar} inside Quarkus, which brings Vert.x, the log, and the admin listener. */
@Singleton
public class Service {
    /** Quarkus makes this bean itself, so the settings reach it through here. */
    private static final AtomicReference<@Nullable Settings> SETTINGS = new AtomicReference<>();

    private @Nullable Sidecar sidecar;

    /** Returns only when the process is ending. */
    public static void run(Settings settings) {
        checkFree(settings.admin());
        SETTINGS.set(settings);
        System.setProperty("quarkus.http.host", settings.admin().host());
        System.setProperty("quarkus.http.port", String.valueOf(settings.admin().port()));
        System.setProperty(
                "quarkus.log.category.\"dev.fieldgate\".level",
                settings.process().logLevel().name());
        settings.identity().quarkusProperties().forEach(System::setProperty);
        Quarkus.run();
    }

    void start(@Observes StartupEvent event, Vertx vertx, MeterRegistry meters) {
        try {
            sidecar = new Sidecar(vertx, requireNonNull(SETTINGS.get()), meters);
        } catch (SetupException e) {
            // Quarkus would bury the message under its own stack traces.
            System.err.println(e.getMessage());
            Runtime.getRuntime().halt(1);
        }
    }

    void stop(@Observes ShutdownEvent event) {
        if (sidecar != null) {
            sidecar.close();
        }
    }

    Map<String, Boolean> readiness() {
        return sidecar == null ? Map.of("running", false) : sidecar.readiness();
    }

    @Produces
    @Singleton
    Safelist safelist() {
        return requireNonNull(sidecar).safelist();
    }

    @Produces
    @Singleton
    SafelistSettings safelistSettings() {
        return requireNonNull(SETTINGS.get()).safelist();
    }

    private static void checkFree(AdminSettings admin) {
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(new InetSocketAddress(admin.host(), admin.port()));
        } catch (IOException e) {
            throw new SetupException(
                    "Can't listen on %s:%s (admin.port): %s".formatted(admin.host(), admin.port(), e.getMessage()), e);
        }
    }
}
