package dev.fieldgate.persisted;

import dev.fieldgate.settings.SettingsReader;

public record PersistedSettings(long storeBytes, long documentBytes) {
    public static PersistedSettings read(SettingsReader settings) {
        return new PersistedSettings(
                settings.size(
                        "persisted.store-size",
                        "8MiB",
                        "Room for automatic persisted queries, in each process and in Redis"),
                settings.size(
                        "persisted.document-size",
                        "128KiB",
                        "A larger document runs, but is not kept as a persisted query"));
    }
}
