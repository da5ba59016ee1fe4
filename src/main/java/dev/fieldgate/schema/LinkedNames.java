package dev.fieldgate.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import graphql.language.Directive;
import graphql.language.SDLDefinition;
import graphql.language.SchemaDefinition;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Undoes Apollo Federation's renaming of directives ({@code @link(import: [{name: "@authenticated", as: "@auth"}])},
 * or {@code @federation__authenticated} where it is not imported), which would otherwise hide a protection.
 */
final class LinkedNames {
    private final Map<String, String> originals = new HashMap<>();
    private final Set<String> prefixes = new HashSet<>(Set.of("federation__"));

    LinkedNames(List<SDLDefinition<?>> definitions) {
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof SchemaDefinition schema) {
                schema.getDirectives("link").forEach(this::read);
            }
        }
    }

    String original(String name) {
        for (String prefix : prefixes) {
            if (name.startsWith(prefix)) {
                return name.substring(prefix.length());
            }
        }
        return originals.getOrDefault(name, name);
    }

    private void read(Directive link) {
        ObjectNode args = Json.object();
        link.getArguments().forEach(argument -> args.set(argument.getName(), Literals.toJson(argument.getValue())));
        String[] url =
                args.path("url").asText().replaceFirst("/*([?#].*)?$", "").split("/", -1);
        if (args.hasNonNull("as") && url.length > 1) {
            // A specification's own directive takes the specification's name, and so its new one.
            prefixes.add(args.path("as").asText() + "__");
            originals.put(args.path("as").asText(), url[url.length - 2]);
        }
        JsonNode imports = args.path("import");
        for (JsonNode entry : imports.isArray() ? imports : List.of(imports)) {
            String renamed = entry.path("as").asText();
            if (renamed.startsWith("@")) {
                originals.put(renamed.substring(1), entry.path("name").asText().replace("@", ""));
            }
        }
    }
}
