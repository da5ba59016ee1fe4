package dev.fieldgate.work;

import dev.fieldgate.error.ErrorCode;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Runs expensive steps on a few threads behind a bounded queue, so that they delay only one another. */
public final class Workers implements AutoCloseable {
    private final ThreadPoolExecutor pool;

    public Workers(int queueLength) {
        int threads = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
        pool = new ThreadPoolExecutor(
                threads, threads, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(queueLength), Threads.named("worker"));
    }

    /** The future completes on the caller's context, and fails with {@code OVERLOADED} when the queue is full. */
    public <T> Future<T> run(Supplier<T> step) {
        Promise<T> result = Promise.promise();
        try {
            pool.execute(() -> {
                try {
                    result.complete(step.get());
                } catch (RuntimeException | StackOverflowError e) {
                    result.fail(e);
                }
            });
        } catch (RejectedExecutionException e) {
            return Future.failedFuture(
                    ErrorCode.OVERLOADED.refuse("Too many large requests are waiting (limits.queue)"));
        }
        return Futures.here(result.future());
    }

    /** Runs a step whose effort follows the size of its input: here when that is small, otherwise on a worker. */
    public <T> Future<T> runIfLarge(long inputBytes, Supplier<T> step) {
        return inputBytes > 32 * 1024 ? run(step) : Futures.attempt(() -> Future.succeededFuture(step.get()));
    }

    @Override
    public void close() {
        pool.shutdownNow();
    }
}
