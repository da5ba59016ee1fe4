package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.budget.Budget;
import dev.fieldgate.error.Text;
import dev.fieldgate.net.HeaderNames;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A well-formed answer of the policy.
 *
 * @param status at least 400
 * @param message a string, or an object as Kong's plugin allows
 * @param headers lower-case names, and values ready for the wire
 */
public record Decision(
        boolean allow,
        List<Denied> denied,
        int status,
        @Nullable JsonNode message,
        Map<String, String> headers,
        @Nullable Budget budget) {

    private static final Set<String> KEYS = Set.of("allow", "denied", "status", "message", "headers", "budget");
    private static final int FORBIDDEN = 403;

    /** @param path null for every use of the coordinate */
    public record Denied(
            String coordinate,
            @Nullable List<String> path,
            @Nullable String reason) {}

    /**
     * @param strict refuse unknown keys: a misspelt {@code denied} would otherwise let everything through
     * @throws IllegalArgumentException saying what is malformed, without quoting a value
     */
    public static Decision fromJson(JsonNode result, boolean strict) {
        if (result.isBoolean()) {
            return new Decision(result.booleanValue(), List.of(), FORBIDDEN, null, Map.of(), null);
        }
        require(result.isObject(), "it is neither a boolean nor an object");
        require(result.path("allow").isBoolean(), "allow is not a boolean");
        result.fieldNames()
                .forEachRemaining(
                        key -> require(!strict || KEYS.contains(key), "it has the unknown key " + Text.quote(key)));
        JsonNode message = result.get("message");
        require(message == null || message.isTextual() || message.isObject(), "message is not a string");
        return new Decision(
                result.path("allow").booleanValue(),
                readDenied(result.get("denied")),
                readStatus(result.get("status")),
                message,
                readHeaders(result.get("headers")),
                result.has("budget") ? Budget.fromJson(result.get("budget")) : null);
    }

    private static List<Denied> readDenied(@Nullable JsonNode entries) {
        if (entries == null) {
            return List.of();
        }
        require(entries.isArray(), "denied is not a list");
        List<Denied> denied = new ArrayList<>(entries.size());
        for (JsonNode entry : entries) {
            JsonNode reason = entry.path("reason");
            require(entry.path("coordinate").isTextual(), "an entry of denied has no coordinate");
            require(reason.isMissingNode() || reason.isNull() || reason.isTextual(), "a reason is not a string");
            denied.add(
                    new Denied(entry.path("coordinate").textValue(), readPath(entry.get("path")), reason.textValue()));
        }
        return denied;
    }

    private static @Nullable List<String> readPath(@Nullable JsonNode path) {
        if (path == null) {
            return null;
        }
        require(path.isArray() && path.valueStream().allMatch(JsonNode::isTextual), "a path is not a list of strings");
        return path.valueStream().map(JsonNode::textValue).toList();
    }

    private static int readStatus(@Nullable JsonNode status) {
        if (status == null) {
            return FORBIDDEN;
        }
        require(status.isInt() && status.intValue() < 600, "status is not an HTTP status");
        return status.intValue() < 400 ? FORBIDDEN : status.intValue();
    }

    private static Map<String, String> readHeaders(@Nullable JsonNode headers) {
        if (headers == null) {
            return Map.of();
        }
        require(headers.isObject(), "headers is not an object");
        Map<String, String> read = new TreeMap<>();
        for (Map.Entry<String, JsonNode> header : headers.properties()) {
            require(HeaderNames.isValid(header.getKey()), "a header's name is not valid");
            String name = header.getKey().toLowerCase(Locale.ROOT);
            require(read.put(name, readValue(name, header.getValue())) == null, "header " + name + " is set twice");
        }
        return read;
    }

    /** Text beyond ASCII travels as its UTF-8 bytes. */
    private static String readValue(String name, JsonNode value) {
        List<JsonNode> parts = value.isArray() ? value.valueStream().toList() : List.of(value);
        require(
                parts.stream().allMatch(part -> part.isValueNode() && !part.isNull()),
                "header " + name + " is not text");
        String text = parts.stream().map(JsonNode::asText).collect(Collectors.joining(", "));
        require(text.chars().noneMatch(it -> it < ' ' || it == 0x7F), "header " + name + " holds a control character");
        require(!text.startsWith(" ") && !text.endsWith(" "), "header " + name + " starts or ends with a space");
        return new String(text.getBytes(UTF_8), StandardCharsets.ISO_8859_1);
    }

    private static void require(boolean condition, String flaw) {
        if (!condition) {
            throw new IllegalArgumentException(flaw);
        }
    }
}
