package dev.fieldgate.budget;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import java.util.Set;

/** A bucket that holds {@code points}, and refills evenly from empty to full in {@code seconds}. */
public record Budget(String key, long points, long seconds) {
    private static final long MAX_POINTS = 1_000_000_000;
    private static final long MAX_SECONDS = 366 * 86_400;
    private static final Set<String> KEYS = Set.of("key", "points", "seconds");

    /**
     * Reads a decision's {@code budget}.
     *
     * @throws IllegalArgumentException naming what is malformed
     */
    public static Budget fromJson(JsonNode json) {
        if (!json.isObject()) {
            throw new IllegalArgumentException("budget must be an object with key, points and seconds");
        }
        json.fieldNames().forEachRemaining(name -> {
            if (!KEYS.contains(name)) {
                throw new IllegalArgumentException("budget has an unknown key " + Text.quote(name));
            }
        });
        if (!json.path("key").isTextual() || json.path("key").textValue().isEmpty()) {
            throw new IllegalArgumentException("budget.key must be a string, and not empty");
        }
        return new Budget(
                json.path("key").textValue(),
                whole(json, "points", 0, MAX_POINTS),
                whole(json, "seconds", 1, MAX_SECONDS));
    }

    /** The bucket's name, of a fixed length. A key means nothing outside its issuer, or at another rate. */
    String bucketFor(Identity caller) {
        return Sha256.hex(Json.bytes(
                Json.array().add(caller.issuer()).add(key).add(points).add(seconds)));
    }

    /** Whole seconds, rounded up, in which this many points come back. */
    long secondsToRefill(long missing) {
        return points == 0 ? seconds : (missing * seconds + points - 1) / points;
    }

    private static long whole(JsonNode json, String name, long min, long max) {
        JsonNode value = json.path(name);
        if (!value.canConvertToLong()
                || !value.canConvertToExactIntegral()
                || value.longValue() < min
                || value.longValue() > max) {
            throw new IllegalArgumentException(
                    "budget.%s must be a whole number from %s to %s".formatted(name, min, max));
        }
        return value.longValue();
    }
}
