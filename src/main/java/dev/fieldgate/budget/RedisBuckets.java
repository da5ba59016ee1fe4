package dev.fieldgate.budget;

import dev.fieldgate.redis.SharedStore;
import io.vertx.core.Future;
import java.util.List;

/** Buckets in Redis, on Redis's clock, so that replicas need not agree on the time. A key ends when its bucket is full. */
final class RedisBuckets implements Buckets {
    private static final String TAKE = """
            local capacity, period, wanted = tonumber(ARGV[1]), ARGV[2] * 1000, tonumber(ARGV[3])
            local clock = redis.call('TIME')
            local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
            local held = redis.call('HMGET', KEYS[1], 'points', 'at')
            local at = tonumber(held[2]) or now
            local points = math.min(capacity, (tonumber(held[1]) or capacity) + math.max(0, now - at) * capacity / period)
            if points < wanted then
              return {0, math.floor(points), math.ceil((wanted - points) * period / capacity)}
            end
            points = math.min(capacity, points - wanted)
            redis.call('HSET', KEYS[1], 'points', string.format('%.17g', points), 'at', string.format('%.0f', math.max(now, at)))
            redis.call('PEXPIRE', KEYS[1], string.format('%.0f', (capacity - points) * period / capacity + 1000))
            return {1, math.floor(points), 0}
            """;

    private final SharedStore store;

    RedisBuckets(SharedStore store) {
        this.store = store;
    }

    @Override
    public Future<Balance> take(String bucket, Budget budget, long points) {
        return store.run(
                        TAKE,
                        List.of("budget:" + bucket),
                        String.valueOf(budget.points()),
                        String.valueOf(budget.seconds()),
                        String.valueOf(points))
                .map(reply -> new Balance(
                        reply.get(0).equals("1"), Long.parseLong(reply.get(1)), Long.parseLong(reply.get(2))));
    }

    @Override
    public void giveBack(String bucket, Budget budget, long points) {
        take(bucket, budget, -points);
    }
}
