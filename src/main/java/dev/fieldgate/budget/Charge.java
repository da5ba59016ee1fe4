package dev.fieldgate.budget;

import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/** Points taken from a bucket. */
public final class Charge {
    public static final Charge NONE = new Charge(Map.of(), () -> {});

    private final Map<String, String> headers;
    private final Runnable giveBack;
    private final AtomicBoolean refunded = new AtomicBoolean();

    Charge(Map<String, String> headers, Runnable giveBack) {
        this.headers = headers;
        this.giveBack = giveBack;
    }

    /** For the response. */
    public Map<String, String> headers() {
        return headers;
    }

    /** Gives the points back, once, for an operation that did not run after all. */
    public void refund() {
        if (refunded.compareAndSet(false, true)) {
            giveBack.run();
        }
    }
}
