package dev.fieldgate.app;

import dev.fieldgate.settings.SettingsReader;
import java.time.Duration;

/** @param queue large requests that may wait for a worker */
public record ProcessSettings(LogLevel logLevel, int queue, Duration shutdownTimeout) {
    public enum LogLevel {
        ERROR,
        WARN,
        INFO,
        DEBUG
    }

    static ProcessSettings read(SettingsReader settings) {
        return new ProcessSettings(
                settings.choice("log.level", LogLevel.INFO, "Of Fieldgate's own log, on standard error"),
                settings.number(
                        "limits.queue", 256, 1, 100_000, "Large requests that may wait for a worker; more get 503"),
                settings.duration("shutdown.timeout", "25s", "How long SIGTERM waits for the requests in flight"));
    }
}
