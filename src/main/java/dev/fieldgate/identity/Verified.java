package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An identity, and how long it may be reused without another check.
 *
 * @param key what signed the token, where that was checked here
 */
record Verified(
        Identity identity, long untilMillis, @Nullable SigningKey key) {
    /** The last second of the year 9999, which keeps arithmetic on times from overflowing. */
    private static final double LAST_SECOND = 253_402_300_799d;

    /** For a remote service's answer: kept for a short while, and never past the credentials' own end. */
    static Verified briefly(Identity identity, Duration cacheTime) {
        long until = System.currentTimeMillis() + cacheTime.toMillis();
        Instant end = identity.expiresAt();
        return new Verified(identity, end == null ? until : Math.min(until, end.toEpochMilli()), null);
    }

    /** When the claims stop being valid, or null if they don't say. Refuses claims that are not valid now. */
    static @Nullable Instant checkTimes(JsonNode claims, int skewSeconds) {
        Instant now = Instant.now();
        Instant start = time(claims, "nbf");
        if (start != null && start.minusSeconds(skewSeconds).isAfter(now)) {
            throw Refusals.early();
        }
        Instant end = time(claims, "exp");
        if (end == null) {
            return null;
        }
        if (!end.plusSeconds(skewSeconds).isAfter(now)) {
            throw Refusals.expired();
        }
        return end.plusSeconds(skewSeconds);
    }

    boolean holds() {
        return System.currentTimeMillis() < untilMillis && (key == null || !key.isRetired());
    }

    private static @Nullable Instant time(JsonNode claims, String name) {
        if (!claims.hasNonNull(name)) {
            return null;
        }
        JsonNode seconds = claims.path(name);
        if (!seconds.isNumber()) {
            throw Refusals.invalid("The token's " + name + " is not a number of seconds");
        }
        return Instant.ofEpochSecond((long) Math.max(0, Math.min(LAST_SECOND, seconds.doubleValue())));
    }
}
