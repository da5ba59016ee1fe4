package dev.fieldgate.redis;

import dev.fieldgate.work.Futures;
import dev.fieldgate.work.ThrottledLog;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs Lua scripts in Redis, each one atomic step. It connects in the background: Redis may start later than we do. */
public final class SharedStore implements AutoCloseable {
    private static final String FORMAT = "v1";

    private final RedisSettings settings;
    private final RedisLink link;
    private final ThrottledLog faults = new ThrottledLog(SharedStore.class);

    private SharedStore(Vertx vertx, RedisSettings settings) {
        this.settings = settings;
        this.link = new RedisLink(vertx, settings);
    }

    /** Null without {@code redis.url}. */
    public static @Nullable SharedStore connect(Vertx vertx, RedisSettings settings) {
        return settings.url() == null ? null : new SharedStore(vertx, settings);
    }

    /**
     * The script must return a flat list. The future completes on the caller's context, within {@code redis.timeout};
     * a failure is logged here, and leaves open whether the script ran.
     *
     * @param keys without the prefix and the format's version
     */
    public Future<List<String>> run(String script, List<String> keys, String... arguments) {
        List<String> words = new ArrayList<>(List.of(script, String.valueOf(keys.size())));
        keys.forEach(key -> words.add(settings.prefix() + ":" + FORMAT + ":" + key));
        Collections.addAll(words, arguments);
        return Futures.here(
                link.eval(words).onFailure(cause -> faults.warn(settings + " failed: " + cause.getMessage())));
    }

    @Override
    public void close() {
        link.close();
    }
}
