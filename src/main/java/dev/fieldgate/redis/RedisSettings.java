package dev.fieldgate.redis;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Where Redis is, and how long to wait for it.
 *
 * @param url may hold a password: log {@link #toString} instead
 */
public record RedisSettings(@Nullable URI url, String prefix, Duration timeout, ClientTls tls) {
    public static RedisSettings read(SettingsReader settings) {
        String url = settings.text(
                "redis.url",
                "`redis://` or `rediss://`, then `[user:password@]host[:port][/database]`. Replicas share budgets, persisted queries and the safelist there");
        URI parsed = url == null ? null : parse(url);
        if (url != null && parsed == null) {
            settings.problem(
                    "redis.url", "expected redis:// or rediss://, then [user:password@]host[:port][/database]");
        }
        return new RedisSettings(
                parsed,
                settings.text(
                        "redis.prefix",
                        "fieldgate",
                        "Starts every key. Give each API its own, where several use one Redis"),
                settings.duration("redis.timeout", "1s", "Time for Redis to answer"),
                ClientTls.read(settings, "redis", "Redis"));
    }

    private static @Nullable URI parse(String text) {
        try {
            URI url = new URI(text);
            boolean redis = "redis".equals(url.getScheme()) || "rediss".equals(url.getScheme());
            return redis
                            && url.getHost() != null
                            && String.valueOf(url.getPath()).matches("/?|/\\d{1,4}")
                    ? url
                    : null;
        } catch (URISyntaxException e) {
            return null;
        }
    }

    @Override
    public String toString() {
        return url == null ? "no Redis" : "Redis at " + url.getHost() + (url.getPort() < 0 ? "" : ":" + url.getPort());
    }
}
