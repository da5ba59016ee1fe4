package dev.fieldgate.policy;

import dev.fieldgate.trace.Trace;
import io.vertx.core.Future;
import org.jspecify.annotations.Nullable;

/** Whatever answers for the operator's Rego: our own OPA, or someone else's. */
public interface Policy extends AutoCloseable {
    /**
     * @param revision of the files that decided; null where we can't know
     * @param cached whether OPA gave this answer earlier, to the same question
     */
    record Answer(Decision decision, @Nullable String revision, boolean cached) {}

    /** Fails with {@code POLICY_UNAVAILABLE} or {@code OVERLOADED}; never with a decision that OPA did not give. */
    Future<Answer> decide(PolicyInput input, Trace trace);

    boolean ready();

    /** Calls back, on any thread, after another version of the policy has come into force. */
    default void onReload(Runnable listener) {}

    @Override
    void close();
}
