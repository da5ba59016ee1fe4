package dev.fieldgate.identity;

import dev.fieldgate.settings.SettingsReader;
import org.jspecify.annotations.Nullable;

/** A setting's value that printing its section must not show. */
public record Secret(String value) {
    static @Nullable Secret read(SettingsReader settings, String key, String meaning) {
        String value = settings.text(key, meaning);
        return value == null ? null : new Secret(value);
    }

    @Override
    public String toString() {
        return "(secret)";
    }
}
