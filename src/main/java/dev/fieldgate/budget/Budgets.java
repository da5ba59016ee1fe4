package dev.fieldgate.budget;

import dev.fieldgate.budget.Buckets.Balance;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.redis.SharedStore;
import io.vertx.core.Future;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Charges operations to the buckets that decisions name. */
public final class Budgets {
    private final BudgetSettings settings;
    private final Buckets buckets;

    private Budgets(BudgetSettings settings, Buckets buckets) {
        this.settings = settings;
        this.buckets = buckets;
    }

    public static Budgets create(BudgetSettings settings, @Nullable SharedStore store, Caches caches) {
        return new Budgets(
                settings, store == null ? new LocalBuckets(settings.maxBuckets(), caches) : new RedisBuckets(store));
    }

    /** Takes the cost, and at least 1. Fails with {@code RATE_LIMITED}, having taken nothing, or {@code BUDGET_UNAVAILABLE}. */
    public Future<Charge> charge(Budget budget, Identity caller, long cost) {
        long points = Math.max(1, cost);
        if (points > budget.points()) {
            String message = "The operation costs %s, more than the whole budget of %s: ask for less"
                    .formatted(points, budget.points());
            return limited(
                    message, points, Map.of("RateLimit-Limit", String.valueOf(budget.points())), budget.seconds());
        }
        String bucket = budget.bucketFor(caller);
        return buckets.take(bucket, budget, points)
                .transform(taken -> taken.succeeded() ? settle(taken.result(), bucket, budget, points) : unavailable());
    }

    private Future<Charge> settle(Balance balance, String bucket, Budget budget, long points) {
        Map<String, String> headers = Map.of(
                "RateLimit-Limit", String.valueOf(budget.points()),
                "RateLimit-Remaining", String.valueOf(balance.remaining()),
                "RateLimit-Reset", String.valueOf(budget.secondsToRefill(budget.points() - balance.remaining())));
        if (balance.taken()) {
            return Future.succeededFuture(new Charge(headers, () -> buckets.giveBack(bucket, budget, points)));
        }
        long wait = Math.max(1, (balance.waitMillis() + 999) / 1000);
        String message = "The operation costs %s, and %s of the budget's %s points are left: try again in %s s"
                .formatted(points, balance.remaining(), budget.points(), wait);
        return limited(message, points, headers, wait);
    }

    private Future<Charge> unavailable() {
        if (settings.failOpen()) {
            return Future.succeededFuture(Charge.NONE);
        }
        return Future.failedFuture(ErrorCode.BUDGET_UNAVAILABLE.refuse("The budget can't be charged now"));
    }

    private static Future<Charge> limited(String message, long cost, Map<String, String> headers, long waitSeconds) {
        Problem problem = new Problem(
                message, List.of(), List.of(), new TreeMap<>(Map.of("cost", cost, "retryAfter", waitSeconds)));
        Refusal refusal =
                new Refusal(ErrorCode.RATE_LIMITED, ErrorCode.RATE_LIMITED.status(), List.of(problem), headers);
        return Future.failedFuture(
                refusal.withHeader("Retry-After", String.valueOf(waitSeconds)).exception());
    }
}
