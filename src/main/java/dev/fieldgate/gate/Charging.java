package dev.fieldgate.gate;

import dev.fieldgate.budget.Budget;
import dev.fieldgate.budget.Budgets;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;

/** Charges an allowed operation's cost to the budget that its decision names. */
record Charging(Budgets budgets, Mode mode) {
    Future<Passage> charge(Passage passage) {
        Budget budget =
                passage.answer == null ? null : passage.answer.decision().budget();
        boolean wouldBeDenied = passage.waived != null && mode == Mode.DRY_RUN;
        if (budget == null || wouldBeDenied || !(passage.verdict() instanceof Verdict.Allowed allowed)) {
            return Future.succeededFuture(passage);
        }
        long cost = allowed.analysis().measures().cost();
        return Futures.attempt(() -> budgets.charge(budget, allowed.identity(), cost))
                .map(charge -> {
                    passage.charge = charge;
                    passage.verdict = allowed.withResponseHeaders(charge.headers());
                    return passage;
                })
                .otherwise(failure -> overBudget(passage, Refusal.from(failure)));
    }

    /** A budget is the policy's, so a dry run only records that it ran out. */
    private Passage overBudget(Passage passage, Refusal refusal) {
        if (mode != Mode.DRY_RUN || refusal.code() != ErrorCode.RATE_LIMITED) {
            return passage.refuse(refusal);
        }
        passage.waived = refusal;
        return passage;
    }
}
