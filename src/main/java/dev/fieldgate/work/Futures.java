package dev.fieldgate.work;

import io.vertx.core.CompositeFuture;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Bridges between Vert.x futures and plain code. */
public final class Futures {
    private Futures() {}

    /** Runs the step now, and turns what it throws into a failed future. */
    public static <T> Future<T> attempt(Supplier<Future<T>> step) {
        try {
            return step.get();
        } catch (RuntimeException e) {
            return Future.failedFuture(e);
        }
    }

    /** The results in order, once every future has ended; the first failure if any failed. */
    public static <T> Future<List<T>> all(List<Future<T>> futures) {
        if (futures.size() == 1) {
            return futures.get(0).map(List::of);
        }
        return Future.join(futures).map(CompositeFuture::list);
    }

    /** Continues on the caller's own context, whichever thread completes a future that several callers share. */
    public static <T> Future<T> here(Future<T> shared) {
        Context context = Vertx.currentContext();
        if (context == null) {
            return shared;
        }
        return Future.fromCompletionStage(shared.toCompletionStage(), context);
    }

    /** Waits for the result and rethrows an unchecked failure as it is. Never call this on an event loop. */
    public static <T> T await(Future<T> future) {
        try {
            return future.toCompletionStage().toCompletableFuture().join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw e;
        }
    }
}
