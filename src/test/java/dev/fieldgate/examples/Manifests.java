package dev.fieldgate.examples;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads the Compose file and the Kubernetes manifests. */
final class Manifests {
    private Manifests() {}

    static List<JsonNode> documents(String file) throws IOException {
        return new YAMLMapper()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(Files.readString(Path.of(file)))
                .readAll();
    }

    static JsonNode ofKind(String file, String kind) throws IOException {
        return withValue(documents(file), "kind", kind);
    }

    static JsonNode pod(String file) throws IOException {
        return ofKind(file, "Deployment").at("/spec/template/spec");
    }

    static JsonNode withValue(Iterable<JsonNode> items, String key, String value) {
        for (JsonNode item : items) {
            if (item.path(key).asText().equals(value)) {
                return item;
            }
        }
        throw new AssertionError("nothing has " + key + " " + value);
    }
}
