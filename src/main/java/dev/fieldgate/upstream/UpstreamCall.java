package dev.fieldgate.upstream;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.work.ThrottledLog;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** One request to the upstream, which is given up once nothing has moved for the timeout. It lives on one event loop. */
public final class UpstreamCall {
    private static final ThrottledLog FAULTS = new ThrottledLog(UpstreamCall.class);

    private final Vertx vertx;
    private final long timeoutNanos;
    private final IntConsumer onStatus;
    private final Promise<HttpClientResponse> response = Promise.promise();
    private @Nullable HttpClientRequest request;
    private Consumer<RefusedException> onBroken = failure -> {};
    private long movedAt = System.nanoTime();
    private long timer;
    private boolean patient;
    private boolean over;

    /** @param onStatus told the reply's status, or 0 if none came */
    UpstreamCall(Vertx vertx, Duration timeout, IntConsumer onStatus) {
        this.vertx = vertx;
        this.timeoutNanos = timeout.toNanos();
        this.onStatus = onStatus;
    }

    void start(Future<HttpClientRequest> connecting, Consumer<HttpClientRequest> writer) {
        arm(timeoutNanos);
        connecting.onComplete(opened -> open(opened, writer), this::broke);
    }

    /** The reply's head. Fails with a {@link RefusedException}. */
    public Future<HttpClientResponse> response() {
        return response.future();
    }

    /**
     * Reads the reply's body. Exactly one of {@code onEnd} and {@code onBroken} is called, unless the call is cancelled.
     * Call it as soon as {@link #response} has completed.
     */
    public void read(Handler<Buffer> onChunk, Runnable onEnd, Consumer<RefusedException> onBroken) {
        this.onBroken = onBroken;
        response.future()
                .result()
                .exceptionHandler(this::broke)
                .handler(chunk -> {
                    moved();
                    if (!over) {
                        onChunk.handle(chunk);
                    }
                })
                .endHandler(end -> {
                    if (finish()) {
                        onEnd.run();
                    }
                });
    }

    public void moved() {
        movedAt = System.nanoTime();
    }

    /** A patient call may stay silent for ever, as a subscription does between events. */
    public void setPatient(boolean patient) {
        this.patient = patient;
        moved();
    }

    /** Gives the call up; whoever waits for it is told this refusal. */
    public void abandon(RefusedException why) {
        if (!finish()) {
            return;
        }
        if (request != null) {
            request.reset();
        }
        if (response.future().isComplete()) {
            onBroken.accept(why);
        } else {
            onStatus.accept(0);
            response.fail(why);
        }
    }

    private void open(HttpClientRequest opened, Consumer<HttpClientRequest> writer) {
        opened.exceptionHandler(this::broke);
        if (over) {
            opened.reset();
            return;
        }
        request = opened;
        opened.response().onComplete(this::answered, this::broke);
        writer.accept(opened);
    }

    private void answered(HttpClientResponse head) {
        if (head.statusCode() < 200) {
            // Vert.x takes such a head for the reply, and would give the real one to the connection's next request.
            broke(new IOException("it answered with the status " + head.statusCode()));
        } else if (!over) {
            moved();
            onStatus.accept(head.statusCode());
            response.complete(head);
        }
    }

    private void broke(Throwable failure) {
        if (!over) {
            FAULTS.warn("The upstream failed: " + failure.getMessage());
            abandon(ErrorCode.UPSTREAM_UNAVAILABLE.refuse(
                    request == null
                            ? "The upstream can't be reached"
                            : "The upstream broke off before its reply was complete"));
        }
    }

    private void arm(long nanos) {
        timer = vertx.setTimer(Math.max(1, TimeUnit.NANOSECONDS.toMillis(nanos)), id -> {
            long left = patient ? timeoutNanos : movedAt + timeoutNanos - System.nanoTime();
            if (left > 0) {
                arm(left);
            } else {
                abandon(ErrorCode.UPSTREAM_TIMEOUT.refuse("The upstream did not answer within "
                        + TimeUnit.NANOSECONDS.toMillis(timeoutNanos) + " ms (upstream.timeout)"));
            }
        });
    }

    private boolean finish() {
        boolean first = !over;
        over = true;
        vertx.cancelTimer(timer);
        return first;
    }
}
