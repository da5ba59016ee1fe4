package dev.fieldgate.persisted;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.redis.SharedStore;
import io.vertx.core.Future;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Documents by their SHA-256. Losing one costs its client a second request, so a Redis that is down is only a miss. */
public final class PersistedQueries {
    private static final Pattern HASH = Pattern.compile("[0-9a-f]{64}");
    private static final List<String> KEYS = List.of("persisted:texts", "persisted:order");
    private static final String FIND = "return {redis.call('HGET', KEYS[1], ARGV[1]) or ''}";

    /** Counts bytes in the hash that holds the texts, and drops the oldest until they fit. */
    private static final String KEEP = """
            local function size(hash)
              local length = redis.call('HSTRLEN', KEYS[1], hash)
              return length > 0 and length + 200 or 0
            end
            local before = size(ARGV[1])
            if redis.call('HSET', KEYS[1], ARGV[1], ARGV[2]) == 1 then redis.call('RPUSH', KEYS[2], ARGV[1]) end
            local bytes = redis.call('HINCRBY', KEYS[1], 'bytes', size(ARGV[1]) - before)
            while bytes > tonumber(ARGV[3]) do
              local oldest = redis.call('LPOP', KEYS[2])
              if not oldest then return {redis.call('DEL', KEYS[1])} end
              bytes = redis.call('HINCRBY', KEYS[1], 'bytes', 0 - size(oldest))
              redis.call('HDEL', KEYS[1], oldest)
            end
            return {}
            """;

    private final PersistedSettings settings;
    private final @Nullable SharedStore store;
    private final Cache<String, String> texts;

    public PersistedQueries(PersistedSettings settings, @Nullable SharedStore store, Caches caches) {
        this.settings = settings;
        this.store = store;
        this.texts =
                caches.create("persisted", settings.storeBytes(), (hash, text) -> hash.length() + 2L * text.length());
    }

    /** Fails with {@code PERSISTED_QUERY_NOT_FOUND}, upon which Apollo's clients send the text. */
    public Future<String> find(String hash) {
        String key = hash.toLowerCase(Locale.ROOT);
        String known = texts.getIfPresent(key);
        if (known != null) {
            return Future.succeededFuture(known);
        }
        if (store == null || !HASH.matcher(key).matches()) {
            return Future.failedFuture(notFound());
        }
        return store.run(FIND, KEYS, key).transform(reply -> {
            String text = reply.succeeded() ? reply.result().get(0) : "";
            if (text.isEmpty() || !matches(key, text)) {
                return Future.failedFuture(notFound());
            }
            texts.put(key, text);
            return Future.succeededFuture(text);
        });
    }

    /**
     * Checks that the hash is the text's.
     *
     * @throws RefusedException with {@code PERSISTED_QUERY_HASH_MISMATCH}
     */
    public static void verify(String hash, String text) {
        if (!matches(hash, text)) {
            throw ErrorCode.PERSISTED_QUERY_HASH_MISMATCH.refuse(
                    "The persisted query's sha256Hash is not the SHA-256 of its query");
        }
    }

    /** Keeps a valid document that has passed {@link #verify}. It never fails. */
    public Future<Void> register(String hash, String text) {
        String key = hash.toLowerCase(Locale.ROOT);
        if (texts.asMap().containsKey(key) || text.getBytes(UTF_8).length > settings.documentBytes()) {
            return Future.succeededFuture();
        }
        texts.put(key, text);
        if (store == null) {
            return Future.succeededFuture();
        }
        return store.run(KEEP, KEYS, key, text, String.valueOf(settings.storeBytes()))
                .<Void>mapEmpty()
                .otherwiseEmpty();
    }

    /** Half a surrogate pair would be hashed as a question mark, and so could take another document's place. */
    private static boolean matches(String hash, String text) {
        return Sha256.hex(text.getBytes(UTF_8)).equalsIgnoreCase(hash)
                && UTF_8.newEncoder().canEncode(text);
    }

    /** Apollo's clients know this refusal by its exact text. */
    public static RefusedException notFound() {
        return Refusal.of(ErrorCode.PERSISTED_QUERY_NOT_FOUND, "PersistedQueryNotFound")
                .withHeader("cache-control", "private, no-cache, must-revalidate")
                .exception();
    }
}
