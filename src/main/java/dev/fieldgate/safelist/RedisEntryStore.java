package dev.fieldgate.safelist;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.redis.SharedStore;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One Redis hash: the entries by key, and a revision that changes with them, so that asking for news is cheap. */
final class RedisEntryStore implements EntryStore {
    private static final List<String> KEYS = List.of("safelist");
    private static final String READ = """
            local reply = {redis.call('HGET', KEYS[1], 'revision') or 'empty'}
            if reply[1] == ARGV[1] then return reply end
            local all = redis.call('HGETALL', KEYS[1])
            for at = 1, #all, 2 do
              if all[at] ~= 'revision' then reply[#reply + 1] = all[at + 1] end
            end
            return reply
            """;
    private static final String ADD = """
            if redis.call('HSETNX', KEYS[1], ARGV[2], ARGV[3]) == 0 then return {} end
            return {redis.call('HSET', KEYS[1], 'revision', ARGV[1])}
            """;
    private static final String REMOVE = """
            if redis.call('HDEL', KEYS[1], ARGV[2]) == 0 then return {} end
            return {redis.call('HSET', KEYS[1], 'revision', ARGV[1])}
            """;

    private final SharedStore store;
    private String revision = "";

    RedisEntryStore(SharedStore store) {
        this.store = store;
    }

    @Override
    public @Nullable List<SafelistEntry> readIfChanged() {
        List<String> reply = run(READ, revision);
        if (reply.get(0).equals(revision)) {
            return null;
        }
        List<SafelistEntry> entries = reply.stream()
                .skip(1)
                .map(RedisEntryStore::parse)
                .sorted(Comparator.comparing(SafelistEntry::id))
                .toList();
        revision = reply.get(0);
        return entries;
    }

    @Override
    public boolean add(SafelistEntry entry) {
        return !run(
                        ADD,
                        UUID.randomUUID().toString(),
                        entry.key(),
                        entry.toJson().toString())
                .isEmpty();
    }

    @Override
    public boolean remove(String key) {
        return !run(REMOVE, UUID.randomUUID().toString(), key).isEmpty();
    }

    private List<String> run(String script, String... arguments) {
        return Futures.await(store.run(script, KEYS, arguments)
                .recover(cause ->
                        Future.failedFuture(new SetupException("Redis can't be used: " + cause.getMessage(), cause))));
    }

    private static SafelistEntry parse(String stored) {
        try {
            return SafelistEntry.fromJson(Json.read(stored), null, 0);
        } catch (IOException | IllegalArgumentException e) {
            throw new SetupException("Redis holds a safelist entry that can't be read: " + e.getMessage(), e);
        }
    }
}
