package dev.fieldgate.files;

import dev.fieldgate.error.SetupException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.concurrent.atomic.AtomicInteger;
import org.jboss.logging.Logger;

/** Logs and counts the reloads of one thing, and shows whether what is in force is out of date. */
public final class Reloads {
    private static final Logger LOG = Logger.getLogger(Reloads.class);

    private final String what;
    private final Counter successes;
    private final Counter failures;
    private final AtomicInteger stale = new AtomicInteger();

    public Reloads(String what, MeterRegistry meters) {
        this.what = what;
        successes = meters.counter("fieldgate.reloads", "what", what, "result", "ok");
        failures = meters.counter("fieldgate.reloads", "what", what, "result", "failed");
        meters.gauge("fieldgate.stale", Tags.of("what", what), stale);
    }

    /** @param reload puts the new version in force, or throws {@link SetupException} and changes nothing */
    public void attempt(Runnable reload) {
        try {
            reload.run();
            succeeded();
        } catch (SetupException e) {
            failed(e);
        }
    }

    public void succeeded() {
        stale.set(0);
        successes.increment();
        LOG.info("Reloaded the " + what);
    }

    public void unchanged() {
        stale.set(0);
    }

    public void failed(SetupException cause) {
        stale.set(1);
        failures.increment();
        LOG.error("Keeping the last good " + what + ": " + cause.getMessage());
    }
}
