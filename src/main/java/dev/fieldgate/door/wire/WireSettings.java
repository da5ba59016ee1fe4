package dev.fieldgate.door.wire;

import dev.fieldgate.settings.SettingsReader;
import java.time.Duration;

/**
 * The bounds that hold at every door.
 *
 * @param bufferedBytes heap for the bodies of all requests in flight, parsed
 */
public record WireSettings(
        long bodyBytes,
        int jsonTokens,
        int batch,
        int requests,
        int streams,
        int connections,
        long bufferedBytes,
        Duration readTimeout,
        Duration idleTimeout,
        int threads) {

    public static WireSettings read(SettingsReader settings) {
        int threads = settings.number("threads", 0, 0, 256, "Event loops for each listener; 0 is one for each core");
        long buffered = settings.optionalSize(
                "limits.buffered",
                "Heap for all bodies in flight, as parsed; past it, 503. Half of the heap without it");
        return new WireSettings(
                settings.size("limits.body", "2MiB", "A request's body, before and after gzip"),
                settings.number(
                        "limits.json-tokens",
                        200_000,
                        10,
                        100_000_000,
                        "Keys, values and brackets in a request's JSON"),
                settings.number("limits.batch", 10, 0, 1000, "Operations in an array batch; 0 turns batches off"),
                settings.number(
                        "limits.requests", 4096, 1, 1_000_000, "Requests in flight, streams included; more get 503"),
                settings.number(
                        "limits.streams",
                        3000,
                        1,
                        1_000_000,
                        "Subscriptions among those, over HTTP and WebSockets; more get 503"),
                settings.number(
                        "limits.connections", 10_000, 1, 1_000_000, "Connections to each listener; more are closed"),
                buffered > 0 ? buffered : Runtime.getRuntime().maxMemory() / 2,
                settings.duration("limits.read-timeout", "30s", "How long a client may take to send a body; then 408"),
                settings.duration(
                        "limits.idle-timeout", "75s", "How long a connection may go without a request's whole head"),
                threads > 0 ? threads : Runtime.getRuntime().availableProcessors());
    }

    public WireSettings withBodyBytes(long bytes) {
        return new WireSettings(
                bytes,
                jsonTokens,
                batch,
                requests,
                streams,
                connections,
                bufferedBytes,
                readTimeout,
                idleTimeout,
                threads);
    }
}
