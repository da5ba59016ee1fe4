package dev.fieldgate.identity;

import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** Bounds the requests that wait for one remote endpoint, and lets those with the same question share one call. */
final class WaitingRoom<T> {
    private final int places;
    private final AtomicInteger waiting = new AtomicInteger();
    private final Map<String, Future<T>> calls = new ConcurrentHashMap<>();

    WaitingRoom(int places) {
        this.places = places;
    }

    /** Completes on the caller's context. */
    Future<T> await(Supplier<Future<T>> call) {
        if (waiting.incrementAndGet() > places) {
            waiting.decrementAndGet();
            return Future.failedFuture(Refusals.overloaded());
        }
        return Futures.here(Futures.attempt(call).andThen(ended -> waiting.decrementAndGet()));
    }

    Future<T> share(String question, Supplier<Future<T>> call) {
        return await(() -> {
            Promise<T> answer = Promise.promise();
            Future<T> underWay = calls.putIfAbsent(question, answer.future());
            if (underWay != null) {
                return underWay;
            }
            Futures.attempt(call).andThen(ended -> calls.remove(question)).onComplete(answer);
            return answer.future();
        });
    }
}
