package dev.fieldgate.door.wire;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds the requests in flight and the heap that their bodies take, across all doors. */
public final class Admission {
    /** A byte is held as received, as text, as a tree's string, and again on its way out. */
    private static final int HEAP_PER_BYTE = 6;

    private static final int HEAP_PER_VALUE = 80;

    private final WireSettings limits;
    private final AtomicInteger requests = new AtomicInteger();
    private final AtomicInteger subscriptions = new AtomicInteger();
    private final AtomicLong bytes = new AtomicLong();

    public Admission(WireSettings limits, MeterRegistry meters) {
        this.limits = limits;
        meters.gauge("fieldgate.requests.active", requests);
        meters.gauge("fieldgate.streams.active", subscriptions);
        meters.gauge("fieldgate.buffered.bytes", bytes);
    }

    /** @throws RefusedException {@code OVERLOADED} */
    public Lease enter() {
        if (requests.incrementAndGet() > limits.requests()) {
            requests.decrementAndGet();
            throw overloaded("Too many requests are in flight (limits.requests)");
        }
        return new Lease();
    }

    /**
     * Counts a request as a subscription too, which may never end: they must leave room for the others.
     *
     * @return to be run once, when it has ended
     */
    public Runnable subscribe() {
        if (subscriptions.incrementAndGet() > limits.streams()) {
            subscriptions.decrementAndGet();
            throw overloaded("Too many subscriptions are running (limits.streams)");
        }
        return subscriptions::decrementAndGet;
    }

    public int inFlight() {
        return requests.get();
    }

    private static RefusedException overloaded(String message) {
        return Refusal.of(ErrorCode.OVERLOADED, message)
                .withHeader("retry-after", "1")
                .exception();
    }

    /** One request's share. Release it however the request ends; a second release does nothing. */
    public final class Lease {
        private long held;
        private int keepers;
        private boolean ended;
        private boolean released;

        /** Holds the heap for bytes that have arrived. */
        public void holdBytes(long length) {
            hold(HEAP_PER_BYTE * length);
        }

        /** Holds the heap for the tree that this JSON, whose bytes are held already, is about to become. */
        public void holdTree(byte[] json, long maxValues) {
            long values = 0;
            for (byte next : json) {
                values += next == ',' || next == '{' || next == '[' ? 1 : 0;
            }
            hold(HEAP_PER_VALUE * Math.min(values, maxValues));
        }

        /** Keeps the share past its release, for work that holds the heap whether or not the client is still there. */
        public void keepUntil(Future<?> work) {
            if (!work.isComplete()) {
                countKeepers(1);
                work.onComplete(done -> countKeepers(-1));
            }
        }

        public synchronized void release() {
            ended = true;
            releaseIfUnused();
        }

        private synchronized void countKeepers(int change) {
            keepers += change;
            releaseIfUnused();
        }

        private void releaseIfUnused() {
            if (ended && keepers == 0 && !released) {
                released = true;
                bytes.addAndGet(-held);
                requests.decrementAndGet();
            }
        }

        /** Holds this much heap. Small requests may pass the bound by a little, so large ones can't crowd them out. */
        public synchronized void hold(long more) {
            if (released) {
                return;
            }
            held += more;
            if (bytes.addAndGet(more) > limits.bufferedBytes() && held > 16 * 1024) {
                throw overloaded("Too many large bodies are in flight (limits.buffered)");
            }
        }
    }
}
