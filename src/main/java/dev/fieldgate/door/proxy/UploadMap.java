package dev.fieldgate.door.proxy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * An upload's {@code map}: which file goes where. The upstream writes a file wherever its path points, so a path that
 * led to {@code query} or to another value would change what was authorized.
 */
final class UploadMap {
    /** What the policy sees in a file's place. */
    static final String MARK = "[upload]";

    private static final Pattern NAME = Pattern.compile("[\\w.-]{1,100}");
    private static final int MAX_PATHS = 1000;

    private final ObjectNode map;
    private final List<String> paths = new ArrayList<>();

    UploadMap(JsonNode json, int maxFiles) {
        if (!(json instanceof ObjectNode object)) {
            throw ErrorCode.BAD_REQUEST.refuse("map must be a JSON object");
        }
        if (object.size() > maxFiles) {
            throw Refusal.overLimit("uploads.files", "The number of files", object.size(), maxFiles)
                    .exception();
        }
        map = object;
        for (Map.Entry<String, JsonNode> file : object.properties()) {
            String name = file.getKey();
            boolean named = NAME.matcher(name).matches() && !name.equals("operations") && !name.equals("map");
            if (!named
                    || !file.getValue().isArray()
                    || !file.getValue().valueStream().allMatch(JsonNode::isTextual)) {
                throw ErrorCode.BAD_REQUEST.refuse(
                        "map must give a list of paths for each file's plain name, unlike " + Text.quote(name));
            }
            file.getValue().forEach(path -> paths.add(path.textValue()));
        }
        if (paths.size() > MAX_PATHS) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse("map has more than " + MAX_PATHS + " paths");
        }
    }

    Set<String> fileNames() {
        return map.propertyStream().map(Map.Entry::getKey).collect(Collectors.toCollection(HashSet::new));
    }

    /** Each starts with {@code variables}, once {@link #mark} has passed. */
    List<String> paths() {
        return paths;
    }

    byte[] toJson() {
        return Json.bytes(map);
    }

    /** Puts a mark where each file goes: a null would not pass for {@code Upload!}. */
    void mark(JsonNode operations) {
        paths.forEach(path -> replace(operations, path, NullNode.getInstance(), TextNode.valueOf(MARK)));
    }

    /** Puts the nulls back into what the gate wrote. A variable that the operation does not declare is gone from it. */
    void unmark(JsonNode operations) {
        paths.forEach(path -> replace(operations, path, TextNode.valueOf(MARK), NullNode.getInstance()));
    }

    private static void replace(JsonNode operations, String path, JsonNode expected, JsonNode replacement) {
        String[] steps = path.split("\\.", -1);
        JsonNode parent = operations;
        for (int step = 0; step < steps.length - 1; step++) {
            parent = child(parent, steps[step]);
        }
        String last = steps[steps.length - 1];
        if (steps.length < 2
                || !steps[0].equals("variables")
                || !child(parent, last).equals(expected)) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "map may point only at nulls in the operation's variables, once each, and not at "
                            + Text.quote(path));
        }
        if (parent instanceof ArrayNode items) {
            items.set(Integer.parseInt(last), replacement);
        } else {
            ((ObjectNode) parent).set(last, replacement);
        }
    }

    private static JsonNode child(JsonNode parent, String step) {
        if (parent.isArray()) {
            return step.matches("0|[1-9]\\d{0,8}") ? parent.path(Integer.parseInt(step)) : MissingNode.getInstance();
        }
        return step.matches("(?!__proto__$)[A-Za-z_]\\w*") ? parent.path(step) : MissingNode.getInstance();
    }
}
