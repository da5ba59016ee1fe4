package dev.fieldgate.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.stats.CacheStats;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongBiFunction;

/** Builds the caches, and publishes each one's hits, misses and size under its name. */
public final class Caches {
    /** The map's node and the key's and value's headers. */
    private static final int ENTRY_OVERHEAD = 160;

    private final MeterRegistry meters;

    public Caches(MeterRegistry meters) {
        this.meters = meters;
    }

    /** @param bytesOf an estimate of the heap that an entry holds */
    public <K, V> Cache<K, V> create(String name, long maxBytes, ToLongBiFunction<K, V> bytesOf) {
        return measured(name, bounded(maxBytes, bytesOf).build());
    }

    /** For what callers can make up without end. */
    public <K, V> Doorkeeper<K, V> guarded(String name, long maxBytes, ToLongBiFunction<K, V> bytesOf) {
        return new Doorkeeper<>(create(name, maxBytes, bytesOf));
    }

    /** A cache whose entries also end once their own lifetime has passed. */
    public <K, V> Cache<K, V> create(
            String name, long maxBytes, ToLongBiFunction<K, V> bytesOf, BiFunction<K, V, Duration> lifetime) {
        return measured(
                name,
                bounded(maxBytes, bytesOf).expireAfter(Expiry.writing(lifetime)).build());
    }

    private static <K, V> Caffeine<K, V> bounded(long maxBytes, ToLongBiFunction<K, V> bytesOf) {
        return Caffeine.newBuilder()
                .executor(Runnable::run)
                .recordStats()
                .maximumWeight(maxBytes)
                .weigher((K key, V value) ->
                        (int) Math.min(Integer.MAX_VALUE, ENTRY_OVERHEAD + bytesOf.applyAsLong(key, value)));
    }

    private <K, V> Cache<K, V> measured(String name, Cache<K, V> cache) {
        count(name, cache, "hit", CacheStats::hitCount);
        count(name, cache, "miss", CacheStats::missCount);
        Gauge.builder("fieldgate.cache.bytes", cache, Caches::bytesHeld)
                .tag("cache", name)
                .register(meters);
        return cache;
    }

    private void count(String name, Cache<?, ?> cache, String result, ToDoubleFunction<CacheStats> count) {
        FunctionCounter.builder("fieldgate.cache.lookups", cache, it -> count.applyAsDouble(it.stats()))
                .tags("cache", name, "result", result)
                .register(meters);
    }

    private static double bytesHeld(Cache<?, ?> cache) {
        return cache.policy()
                .eviction()
                .map(eviction -> eviction.weightedSize().orElse(0))
                .orElse(0L);
    }
}
