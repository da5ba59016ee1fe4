package dev.fieldgate.gate;

import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.trace.Trace;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/**
 * One request at one door.
 *
 * @param id the {@code X-Decision-Id}
 * @param startedAt by {@link System#nanoTime}
 */
public record Call(String id, Door door, HttpFacts http, Trace trace, long startedAt) {
    public static final String ID_HEADER = "x-decision-id";

    public static Call begin(Door door, HttpFacts http, Trace trace) {
        // The id only has to be unique, and SecureRandom can block.
        ThreadLocalRandom random = ThreadLocalRandom.current();
        UUID id = new UUID((random.nextLong() & ~0xF000L) | 0x4000L, (random.nextLong() >>> 2) | Long.MIN_VALUE);
        return new Call(id.toString(), door, http, trace, System.nanoTime());
    }
}
