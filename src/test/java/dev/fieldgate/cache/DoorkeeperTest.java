package dev.fieldgate.cache;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DoorkeeperTest {
    private final Cache<Integer, String> cache =
            new Caches(new SimpleMeterRegistry()).create("test", 100_000, (key, value) -> 840);
    private final Doorkeeper<Integer, String> door = new Doorkeeper<>(cache);

    @Test
    void whileThereIsRoomAnEntryIsKeptAtOnce() {
        door.offer(1, "one");

        assertThat(door.get(1)).isEqualTo("one");
    }

    @Test
    void keysThatNeverRepeatDoNotTurnAFullCacheOverAndOneThatDoesGetsIn() {
        IntStream.rangeClosed(1, 5000).forEach(key -> door.offer(key, "once"));
        assertThat(cache.stats().evictionCount()).isZero();
        assertThat(door.get(5000)).isNull();

        door.offer(5000, "again");

        assertThat(door.get(5000)).isEqualTo("again");
    }
}
