package dev.fieldgate.gate;

import dev.fieldgate.audit.Outcome;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.identity.Identity;
import io.vertx.core.Vertx;
import java.time.Instant;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Watches over an operation that keeps running. It ends when its token expires or is revoked, and is decided again
 * when the policy or the caller's claims change.
 */
public final class Vigil {
    private static final long CHECK_MILLIS = 250;
    private static final int CHECKS_PER_IDENTIFICATION = 8;
    private static final int MAX_UNDECIDED = 8;

    private final Vertx vertx;
    private final Gate gate;
    private final Call call;
    private final Verdict.Allowed running;
    private final Consumer<Refusal> onRevoked;
    private final long timer;
    private Identity caller;
    private Identity decidedFor;
    private long generation;
    private long checks;
    private int undecided;
    private boolean reviewing;
    private boolean stopped;

    /** Create and stop it on the operation's event loop, where {@code onRevoked} is called, at most once. */
    public Vigil(Vertx vertx, Gate gate, Call call, Verdict.Allowed running, Consumer<Refusal> onRevoked) {
        this.vertx = vertx;
        this.gate = gate;
        this.call = call;
        this.running = running;
        this.onRevoked = onRevoked;
        this.caller = running.identity();
        this.decidedFor = caller;
        this.generation = running.generation();
        this.timer = vertx.setPeriodic(CHECK_MILLIS, id -> check());
    }

    /** Whether the caller's credentials have run out. Ask before passing on each piece of data. */
    public static boolean hasExpired(Identity identity) {
        Instant expiry = identity.expiresAt();
        return expiry != null && System.currentTimeMillis() >= expiry.toEpochMilli();
    }

    public void stop() {
        stopped = true;
        vertx.cancelTimer(timer);
    }

    private void check() {
        long latest = gate.generation();
        if (hasExpired(running.identity())) {
            revoke(gate.refuse(call, running.identity(), ErrorCode.UNAUTHENTICATED.refuse("The token has expired")));
        } else if ((latest != generation || !caller.equals(decidedFor)) && !reviewing) {
            reviewing = true;
            gate.review(call, caller, running).onSuccess(verdict -> reviewed(latest, verdict));
        } else if (++checks % CHECKS_PER_IDENTIFICATION == 0) {
            gate.identify(call).onComplete(this::identified, this::unidentified);
        }
    }

    /** Only what the policy sees counts: Basic credentials, for one, come back as their token. */
    private void identified(Identity current) {
        if (!current.toJson().equals(caller.toJson())) {
            caller = current;
        }
    }

    /** An identity provider that is down has revoked nothing. */
    private void unidentified(Throwable failure) {
        if (!stopped && Refusal.from(failure).code() == ErrorCode.UNAUTHENTICATED) {
            revoke(gate.refuse(call, running.identity(), failure));
        }
    }

    private void reviewed(long latest, Verdict verdict) {
        reviewing = false;
        if (verdict instanceof Verdict.Refused refused) {
            // A reload makes every running operation ask at once, which may fill OPA's queue for a moment.
            boolean passing = Outcome.of(refused.refusal().code()) == Outcome.UNDECIDED && ++undecided < MAX_UNDECIDED;
            if (!passing) {
                revoke(refused.refusal());
            }
        } else if (verdict instanceof Verdict.Allowed allowed && isSame(allowed)) {
            generation = latest;
            decidedFor = allowed.identity();
            undecided = 0;
        } else {
            revoke(Refusal.of(
                    ErrorCode.FORBIDDEN, "The policy has changed what this operation may get: start it again"));
        }
    }

    private boolean isSame(Verdict.Allowed allowed) {
        return allowed.upstreamHeaders().equals(running.upstreamHeaders())
                && Arrays.equals(allowed.upstreamBody(), running.upstreamBody());
    }

    private void revoke(Refusal refusal) {
        if (!stopped) {
            stop();
            onRevoked.accept(refusal);
        }
    }
}
