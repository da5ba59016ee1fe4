package dev.fieldgate.work;

import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/** Background threads. All are daemons, named after their job. */
public final class Threads {
    private static final Logger LOG = Logger.getLogger(Threads.class);

    private Threads() {}

    public static ThreadFactory named(String job) {
        return task -> {
            Thread thread = new Thread(task, "fieldgate-" + job);
            thread.setDaemon(true);
            return thread;
        };
    }

    public static ScheduledExecutorService timer(String job) {
        return Executors.newSingleThreadScheduledExecutor(named(job));
    }

    /** Runs the task until the timer shuts down. A failed run is logged, and does not cancel the later ones. */
    @SuppressWarnings("FutureReturnValueIgnored")
    public static void repeat(ScheduledExecutorService timer, Duration pause, Runnable task) {
        Runnable guarded = () -> {
            try {
                task.run();
            } catch (RuntimeException | StackOverflowError e) {
                LOG.error("A background task failed", e);
            }
        };
        timer.scheduleWithFixedDelay(guarded, pause.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
    }
}
