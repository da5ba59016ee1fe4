package dev.fieldgate.gate;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.budget.Charge;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.policy.PolicyInput;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** What is known so far of one operation on its way through the gate. One step at a time writes to it. */
final class Passage {
    final Call call;
    final Submission.Kind kind;
    final @Nullable Integer index;
    final long generation;

    @Nullable
    Identity identity;

    @Nullable
    PolicyInput input;

    Policy.@Nullable Answer answer;

    @Nullable
    Charge charge;

    @Nullable
    Verdict verdict;

    /** The denial that filtering, or a dry run, kept from refusing the operation. */
    @Nullable
    Refusal waived;

    List<String> filePaths = List.of();
    LongConsumer holdHeap = bytes -> {};

    /** Whether the input went to the policy. */
    boolean asked;

    long identifyNanos;
    long analyseNanos;
    long policyNanos;
    private long lapAt = System.nanoTime();

    Passage(Call call, Submission.Kind kind, @Nullable Integer index, long generation) {
        this.call = call;
        this.kind = kind;
        this.index = index;
        this.generation = generation;
    }

    /** The nanoseconds since the last lap. */
    long lap() {
        long earlier = lapAt;
        lapAt = System.nanoTime();
        return lapAt - earlier;
    }

    Passage refuse(Refusal refusal) {
        if (charge != null) {
            charge.refund();
            charge = null;
        }
        verdict = new Verdict.Refused(refusal);
        return this;
    }

    Passage fail(Throwable failure) {
        return refuse(Refusal.from(failure));
    }

    boolean isAllowed() {
        return verdict instanceof Verdict.Allowed;
    }

    Verdict verdict() {
        return requireNonNull(verdict);
    }
}
