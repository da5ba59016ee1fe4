package dev.fieldgate.trace;

import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** @param url null while traces are off */
public record TraceSettings(@Nullable URI url, String service, int samplePercent) {
    public static TraceSettings read(SettingsReader settings) {
        return new TraceSettings(
                settings.url(
                        "tracing.url",
                        "Turns traces on: an OTLP/HTTP collector, such as `http://localhost:4318/v1/traces`"),
                settings.text("tracing.service", "fieldgate", "The traces' `service.name`"),
                settings.number(
                        "tracing.sample-percent",
                        100,
                        0,
                        100,
                        "Share of the requests without a `traceparent` to trace"));
    }
}
