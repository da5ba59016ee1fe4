package dev.fieldgate.work;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jboss.logging.Logger;

/** Logs a fault that every request meets at most once in five seconds. */
public final class ThrottledLog {
    private static final long PAUSE_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Logger log;
    private final AtomicLong nextAt = new AtomicLong(System.nanoTime());

    public ThrottledLog(Class<?> source) {
        this.log = Logger.getLogger(source);
    }

    /** Control characters are blanked, since the message may quote another program. */
    public void warn(String message) {
        long now = System.nanoTime();
        long due = nextAt.get();
        if (now - due >= 0 && nextAt.compareAndSet(due, now + PAUSE_NANOS)) {
            log.warn(message.replaceAll("\\p{Cntrl}", " "));
        }
    }
}
