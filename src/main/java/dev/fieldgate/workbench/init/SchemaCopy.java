package dev.fieldgate.workbench.init;

import dev.fieldgate.json.Json;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.schema.Introspector;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.workbench.LocalVertx;
import dev.fieldgate.workbench.Pretty;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The schema that a new project starts from.
 *
 * @param path where the settings find it
 * @param introspection the text to save at {@code path}; null where that is the user's own file
 */
public record SchemaCopy(Schema schema, Path path, @Nullable String introspection) {
    public static SchemaCopy ofFile(Path path) {
        return new SchemaCopy(SchemaLoader.load(path), path, null);
    }

    /** It is saved as JSON: as SDL it would seem to say that no field has a directive. */
    public static SchemaCopy ofServer(URI url, @Nullable String token, Path folder) {
        try (LocalVertx vertx = new LocalVertx()) {
            String answer = new Introspector(vertx.get(), Endpoint.of(url), ClientTls.DEFAULT, token).ask();
            Schema schema = SchemaLoader.fromIntrospection(Endpoint.of(url).toString(), answer);
            return new SchemaCopy(schema, folder.resolve("schema.json"), Pretty.json(Json.read(answer)) + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
