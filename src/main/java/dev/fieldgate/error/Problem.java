package dev.fieldgate.error;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.util.List;
import java.util.Map;

/**
 * One entry of a GraphQL response's {@code errors}.
 *
 * @param path response keys, empty where the problem belongs to no field
 * @param extensions members of {@code extensions} other than {@code code}
 */
public record Problem(String message, List<String> path, List<Location> locations, Map<String, ?> extensions) {
    public record Location(int line, int column) {}

    public static Problem of(String message) {
        return new Problem(message, List.of(), List.of(), Map.of());
    }

    public ObjectNode toJson(ErrorCode code) {
        ObjectNode error = Json.object().put("message", message);
        if (!locations.isEmpty()) {
            ArrayNode places = error.putArray("locations");
            locations.forEach(at -> places.addObject().put("line", at.line()).put("column", at.column()));
        }
        if (!path.isEmpty()) {
            error.set("path", Json.strings(path));
        }
        ObjectNode details = error.putObject("extensions").put("code", code.name());
        extensions.forEach((name, value) -> details.set(name, Json.tree(value)));
        return error;
    }
}
