package dev.fieldgate.door.websocket;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.gate.Call;
import dev.fieldgate.json.Json;

/** Writes the protocol's messages. */
final class Messages {
    private Messages() {}

    static ObjectNode of(String type) {
        return Json.object().put("type", type);
    }

    static ObjectNode of(String type, String id) {
        return of(type).put("id", id);
    }

    static ObjectNode of(String type, String id, JsonNode payload) {
        return of(type, id).set("payload", payload);
    }

    /** A message has no headers, so the two that a client can use go into each error's extensions. */
    static ObjectNode refusal(String id, Call call, Refusal refusal) {
        ArrayNode errors = refusal.errors();
        String wait = refusal.headers().getOrDefault("retry-after", "");
        for (JsonNode error : errors) {
            ObjectNode extensions = error.withObjectProperty("extensions").put("decisionId", call.id());
            if (wait.matches("\\d{1,9}")) {
                extensions.put("retryAfter", Integer.parseInt(wait));
            }
        }
        return of("error", id, errors);
    }

    /** The answer to a ping, which repeats its payload. */
    static ObjectNode pong(JsonNode ping) {
        return ping.path("payload").isObject() ? of("pong").set("payload", ping.get("payload")) : of("pong");
    }
}
