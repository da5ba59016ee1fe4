package dev.fieldgate.schema;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.FileWatch;
import dev.fieldgate.files.Reloads;
import dev.fieldgate.work.Threads;
import dev.fieldgate.work.ThrottledLog;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The schema in force. A reload that fails leaves the last good one in place, and says so. */
public final class LiveSchema implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(LiveSchema.class);
    private static final Duration RETRY = Duration.ofMillis(250);

    private final Reloads reloads;
    private final ThrottledLog waiting = new ThrottledLog(LiveSchema.class);
    private Runnable stop = () -> {};
    private volatile @Nullable Schema current;
    private String introspected = "";
    private long nextAskAt = System.nanoTime();

    private LiveSchema(MeterRegistry meters) {
        this.reloads = new Reloads("schema", meters);
    }

    /** @throws SetupException if the files are not a schema now */
    public static LiveSchema watching(Path path, MeterRegistry meters) {
        LiveSchema live = new LiveSchema(meters);
        FileWatch watch = new FileWatch(SchemaLoader.filesAt(path));
        live.current = SchemaLoader.load(path);
        live.stop = watch::close;
        watch.start(() -> live.reloads.attempt(() -> live.current = SchemaLoader.load(path)));
        return live;
    }

    /** Returns at once, and keeps asking until the upstream has answered: it may start later than we do. */
    public static LiveSchema introspecting(Introspector upstream, Duration refresh, MeterRegistry meters) {
        LiveSchema live = new LiveSchema(meters);
        ScheduledExecutorService timer = Threads.timer("introspect");
        live.stop = timer::shutdownNow;
        Threads.repeat(timer, RETRY, () -> live.introspectIfDue(upstream, refresh));
        return live;
    }

    public boolean ready() {
        return current != null;
    }

    public Schema current() {
        Schema schema = current;
        if (schema == null) {
            throw ErrorCode.UPSTREAM_UNAVAILABLE.refuse("The upstream has not yet answered the introspection query");
        }
        return schema;
    }

    private void introspectIfDue(Introspector upstream, Duration refresh) {
        if (System.nanoTime() - nextAskAt < 0) {
            return;
        }
        try {
            introspect(upstream);
        } catch (SetupException e) {
            if (ready()) {
                reloads.failed(e);
            } else {
                waiting.warn("No schema yet, asking again: " + e.getMessage());
            }
        }
        nextAskAt = System.nanoTime() + (ready() ? refresh.toNanos() : 2 * RETRY.toNanos());
    }

    private void introspect(Introspector upstream) {
        String answer = upstream.ask();
        if (answer.equals(introspected)) {
            reloads.unchanged();
            return;
        }
        boolean first = !ready();
        current = SchemaLoader.fromIntrospection(upstream.toString(), answer);
        introspected = answer;
        if (first) {
            LOG.info("Introspected the schema of " + upstream);
        } else {
            reloads.succeeded();
        }
    }

    @Override
    public void close() {
        stop.run();
    }
}
