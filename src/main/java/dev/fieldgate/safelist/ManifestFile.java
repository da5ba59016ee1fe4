package dev.fieldgate.safelist;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import graphql.parser.InvalidSyntaxException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads an Apollo manifest, or the map of id to document that Relay and GraphQL Code Generator write. */
final class ManifestFile {
    private static final String APOLLO = "apollo-persisted-query-manifest";

    private ManifestFile() {}

    static List<SafelistEntry> read(Path file, String text) {
        try {
            JsonNode json = Json.read(text);
            if (!json.isObject()) {
                throw new SetupException(file + ":1: expected an Apollo manifest, or an object of id to document");
            }
            boolean manifest = json.has("format") || json.path("operations").isArray();
            return manifest ? manifest(file, json, lines(text, 2)) : map(file, json, lines(text, 1));
        } catch (IOException e) {
            throw new SetupException(file + " is not valid JSON: " + Json.describe(e), e);
        }
    }

    private static List<SafelistEntry> manifest(Path file, JsonNode json, Map<String, Integer> lines) {
        if (!json.path("format").asText().equals(APOLLO)
                || json.path("version").asDouble() != 1
                || !json.path("operations").isArray()) {
            throw new SetupException(file + ":1: a manifest needs \"format\": \"" + APOLLO
                    + "\", \"version\": 1 and a list of \"operations\"");
        }
        List<SafelistEntry> entries = new ArrayList<>();
        for (JsonNode operation : json.path("operations")) {
            entries.add(entry(operation, file, lines.getOrDefault("/operations/" + entries.size(), 1)));
        }
        return entries;
    }

    private static List<SafelistEntry> map(Path file, JsonNode json, Map<String, Integer> lines) {
        List<SafelistEntry> entries = new ArrayList<>();
        for (Map.Entry<String, JsonNode> member : json.properties()) {
            int line = lines.getOrDefault(
                    JsonPointer.empty().appendProperty(member.getKey()).toString(), 1);
            if (!member.getValue().isTextual()) {
                throw new SetupException(file + ":" + line + ": the value of " + Text.quote(member.getKey())
                        + " must be a GraphQL document, as a string");
            }
            entries.add(entry(Json.object().put("id", member.getKey()).set("body", member.getValue()), file, line));
        }
        return entries;
    }

    private static SafelistEntry entry(JsonNode json, Path file, int line) {
        try {
            SafelistEntry entry = SafelistEntry.fromJson(json, file, line);
            SafelistFiles.parse(entry.document());
            return entry;
        } catch (IllegalArgumentException | InvalidSyntaxException e) {
            throw new SetupException(file + ":" + line + ": " + e.getMessage(), e);
        }
    }

    /** The line on which each value at this depth starts, by its JSON pointer. */
    private static Map<String, Integer> lines(String text, int depth) throws IOException {
        Map<String, Integer> lines = new HashMap<>();
        try (JsonParser parser = Json.MAPPER.createParser(text)) {
            while (parser.nextToken() != null) {
                int opened = parser.currentToken().isStructStart() ? 1 : 0;
                if (parser.getParsingContext().getNestingDepth() - opened == depth) {
                    lines.putIfAbsent(
                            parser.getParsingContext().pathAsPointer().toString(),
                            parser.currentTokenLocation().getLineNr());
                }
            }
        }
        return lines;
    }
}
