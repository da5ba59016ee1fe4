package dev.fieldgate.budget;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.work.ThrottledLog;
import io.github.bucket4j.Bucket;
import io.github.bucket4j.ConsumptionProbe;
import io.github.bucket4j.local.LocalBucket;
import io.vertx.core.Future;
import java.time.Duration;

/**
 * Buckets in this process. One is forgotten only once it is full again, since forgetting it sooner would refill it.
 * So when there are too many it is the newcomer that is turned away.
 */
final class LocalBuckets implements Buckets {
    private static final int BYTES_PER_BUCKET = 400;

    private record Held(LocalBucket bucket, ConsumptionProbe last) {}

    private final Cache<String, Held> buckets;
    private final int maxBuckets;
    private final ThrottledLog full = new ThrottledLog(LocalBuckets.class);

    LocalBuckets(int maxBuckets, Caches caches) {
        this.maxBuckets = maxBuckets;
        this.buckets = caches.create(
                "budgets",
                Long.MAX_VALUE,
                (name, held) -> BYTES_PER_BUCKET,
                (name, held) -> Duration.ofNanos(held.last().getNanosToWaitForReset()));
    }

    @Override
    public Future<Balance> take(String bucket, Budget budget, long points) {
        if (buckets.getIfPresent(bucket) == null && !hasRoom()) {
            full.warn("More than " + maxBuckets + " budgets are in use: raise budget.buckets, or set redis.url");
            return Future.failedFuture("no room for another bucket");
        }
        Held held = buckets.asMap().compute(bucket, (name, known) -> {
            LocalBucket tokens = known == null ? fresh(budget) : known.bucket();
            return new Held(tokens, tokens.tryConsumeAndReturnRemaining(points));
        });
        ConsumptionProbe probe = requireNonNull(held).last();
        return Future.succeededFuture(new Balance(
                probe.isConsumed(), probe.getRemainingTokens(), probe.getNanosToWaitForRefill() / 1_000_000));
    }

    @Override
    public void giveBack(String bucket, Budget budget, long points) {
        Held held = buckets.getIfPresent(bucket);
        if (held != null) {
            held.bucket().addTokens(points);
        }
    }

    private boolean hasRoom() {
        if (buckets.estimatedSize() >= maxBuckets) {
            buckets.cleanUp();
        }
        return buckets.estimatedSize() < maxBuckets;
    }

    private static LocalBucket fresh(Budget budget) {
        return Bucket.builder()
                .withNanosecondPrecision()
                .addLimit(limit -> limit.capacity(budget.points())
                        .refillGreedy(budget.points(), Duration.ofSeconds(budget.seconds())))
                .build();
    }
}
