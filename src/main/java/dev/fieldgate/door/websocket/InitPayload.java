package dev.fieldgate.door.websocket;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import io.vertx.core.MultiMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * What we keep of a client's {@code connection_init}. Upstreams take an identity from any member they like, so none
 * passes unseen: the token and {@code websocket.params} become headers, which the gate checks and the policy sees, and
 * the upstream's payload is written from the headers that it is finally sent.
 */
final class InitPayload {
    private static final String NESTED = "headers";
    private static final String BEARER = "Bearer ";
    private static final int MAX_VALUE = 32 * 1024;

    /** @param bare the client left the scheme off its token */
    private record Place(boolean nested, String key, String header, boolean bare) {}

    private final WebSocketSettings settings;
    private final String tokenHeader;
    private final List<Place> places = new ArrayList<>();

    InitPayload(WebSocketSettings settings, String tokenHeader) {
        this.settings = settings;
        this.tokenHeader = tokenHeader;
    }

    /** @throws RefusedException if the payload and the upgrade's headers give one name two values */
    void addTo(MultiMap headers, JsonNode payload) {
        if (!payload.isObject() && !payload.isNull() && !payload.isMissingNode()) {
            throw ErrorCode.BAD_REQUEST.refuse("The payload of connection_init must be an object");
        }
        payload.properties().forEach(member -> add(headers, false, member.getKey(), member.getValue()));
        payload.path(NESTED).properties().forEach(member -> add(headers, true, member.getKey(), member.getValue()));
    }

    /** Puts each value where the client had it. */
    ObjectNode forUpstream(MultiMap upstreamHeaders) {
        ObjectNode payload = Json.object();
        for (Place place : places) {
            String value = upstreamHeaders.get(place.header());
            if (value != null) {
                ObjectNode parent = place.nested() ? payload.withObjectProperty(NESTED) : payload;
                parent.put(
                        place.key(),
                        place.bare() && value.startsWith(BEARER) ? value.substring(BEARER.length()) : value);
            }
        }
        return payload;
    }

    private void add(MultiMap headers, boolean nested, String key, JsonNode json) {
        boolean token = key.equalsIgnoreCase(tokenHeader) || key.equals(settings.tokenKey());
        String header = token ? tokenHeader : key.toLowerCase(Locale.ROOT);
        // Clients that are not signed in commonly send null or an empty string.
        boolean blank = json.isNull() || (json.isTextual() && json.textValue().isBlank());
        if (blank || !(token || settings.params().contains(header))) {
            return;
        }
        String text = json.asText().strip();
        if (!json.isValueNode() || text.length() > MAX_VALUE || text.chars().anyMatch(it -> it < ' ' || it > '~')) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "In connection_init, " + Text.quote(key) + " must be ASCII text of at most 32 KiB");
        }
        boolean bare = token && header.equalsIgnoreCase("authorization") && !text.contains(" ");
        String value = bare ? BEARER + text : text;
        if (headers.contains(header) && !headers.getAll(header).equals(List.of(value))) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "The upgrade and connection_init give two values for " + header + ": send one");
        }
        headers.set(header, value);
        places.add(new Place(nested, key, header, bare));
    }
}
