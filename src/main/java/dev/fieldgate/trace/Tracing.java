package dev.fieldgate.trace;

import io.vertx.core.MultiMap;
import java.net.URI;

/** Starts the trace of each request, continuing the caller's. */
public interface Tracing extends AutoCloseable {
    Tracing OFF = (name, headers) -> Trace.NONE;

    Trace begin(String name, MultiMap headers);

    @Override
    default void close() {}

    static Tracing of(TraceSettings settings) {
        URI collector = settings.url();
        return collector == null ? OFF : new OtlpTracing(collector, settings);
    }
}
