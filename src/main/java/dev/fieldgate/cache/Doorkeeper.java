package dev.fieldgate.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Policy.Eviction;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/**
 * Once a cache is full, lets in only keys that come a second time. A stream of requests that never repeat would
 * otherwise turn the whole cache over, and keep the garbage collector busy with entries that nobody reads.
 */
public final class Doorkeeper<K, V> {
    private static final int REMEMBERED = 16 * 1024;
    private static final double FULL = 0.9;

    private final Cache<K, V> cache;
    private final Eviction<K, V> size;
    private final AtomicIntegerArray turnedAway = new AtomicIntegerArray(REMEMBERED);

    public Doorkeeper(Cache<K, V> cache) {
        this.cache = cache;
        this.size = cache.policy().eviction().orElseThrow();
    }

    public @Nullable V get(K key) {
        return cache.getIfPresent(key);
    }

    public void offer(K key, V value) {
        int hash = key.hashCode();
        boolean hasRoom = size.weightedSize().orElse(0) < FULL * size.getMaximum();
        if (hasRoom || turnedAway.getAndSet(Math.floorMod(hash, REMEMBERED), hash) == hash) {
            cache.put(key, value);
        }
    }

    public void clear() {
        cache.invalidateAll();
    }
}
