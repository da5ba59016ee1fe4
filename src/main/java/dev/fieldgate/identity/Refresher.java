package dev.fieldgate.identity;

import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a task now and then, and sooner when asked, but never twice at once nor twice within a second. So a flood of
 * askers costs one run a second, and nobody waits more than a second for a run to start.
 */
final class Refresher {
    private static final long MIN_GAP_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Vertx vertx;
    private final Duration period;
    private final Supplier<Future<Void>> task;

    // All guarded by this.
    private @Nullable Promise<Void> asked;
    private long lastStart = System.nanoTime() - MIN_GAP_NANOS;
    private long timer = -1;
    private boolean running;
    private boolean closed;

    Refresher(Vertx vertx, Duration period, Supplier<Future<Void>> task) {
        this.vertx = vertx;
        this.period = period;
        this.task = task;
    }

    /** The outcome of a run that starts after this call, on any thread: one under way may have read too early. */
    synchronized Future<Void> soon() {
        if (closed) {
            return Future.failedFuture(Refusals.unavailable());
        }
        if (asked == null) {
            asked = Promise.promise();
            if (!running) {
                schedule(0);
            }
        }
        return asked.future();
    }

    void close() {
        Promise<Void> waiting;
        synchronized (this) {
            closed = true;
            vertx.cancelTimer(timer);
            waiting = asked;
            asked = null;
        }
        if (waiting != null) {
            waiting.fail(Refusals.unavailable());
        }
    }

    private synchronized void schedule(long pauseMillis) {
        vertx.cancelTimer(timer);
        long gapMillis = TimeUnit.NANOSECONDS.toMillis(lastStart + MIN_GAP_NANOS - System.nanoTime());
        timer = vertx.setTimer(Math.max(1, Math.max(pauseMillis, gapMillis)), this::run);
    }

    private void run(long firedTimer) {
        Promise<Void> outcome;
        synchronized (this) {
            if (closed || firedTimer != timer) {
                return;
            }
            running = true;
            lastStart = System.nanoTime();
            outcome = asked == null ? Promise.promise() : asked;
            asked = null;
        }
        Futures.attempt(task).andThen(result -> ended(result.succeeded())).onComplete(outcome);
    }

    private synchronized void ended(boolean succeeded) {
        running = false;
        if (!closed) {
            schedule(succeeded && asked == null ? period.toMillis() : 0);
        }
    }
}
