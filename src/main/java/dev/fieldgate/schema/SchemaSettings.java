package dev.fieldgate.schema;

import dev.fieldgate.settings.SettingsReader;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * @param path null where the upstream is introspected
 * @param token sent as a bearer token with the introspection query
 */
public record SchemaSettings(
        @Nullable Path path, Duration refresh, @Nullable String token) {
    public static SchemaSettings read(SettingsReader settings) {
        return new SchemaSettings(
                settings.existingPath(
                        "schema.path",
                        "An SDL file, a folder of them, or an introspection JSON; reloaded on change."
                                + " Without it the upstream is introspected"),
                settings.duration("schema.refresh", "60s", "How often the upstream is introspected again"),
                settings.text("schema.token", "A bearer token for the introspection query"));
    }

    @Override
    public String toString() {
        return "SchemaSettings[" + path + "]";
    }
}
