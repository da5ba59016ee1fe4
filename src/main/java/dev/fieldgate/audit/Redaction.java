package dev.fieldgate.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.net.HeaderNames;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Blanks the credentials in a policy input that is about to be recorded. */
public final class Redaction {
    public static final String MARK = "[redacted]";

    private static final Pattern CREDENTIAL = Pattern.compile(
            "authorization|cookie|token|secret|password|passwd|api-?key|session|jwt|credential|assertion");

    private static final Set<String> HOLD_A_URL =
            Set.of("x-forwarded-uri", "x-envoy-original-path", "x-original-uri", "referer");

    private final Set<String> names;

    /** @param names further names to blank, as {@link HeaderNames#fold} gives them */
    public Redaction(Set<String> names) {
        this.names = names;
    }

    /** Changes the input, which must be the caller's own copy. */
    public ObjectNode apply(ObjectNode input) {
        JsonNode http = input.at("/request/http");
        blank(http.path("headers"));
        blank(http.path("querystring"));
        blank(http.at("/parsed_body/extensions"));
        blankCopies(http);
        blank(input.path("consumer"));
        blank(input.path("service"));
        return input;
    }

    /** A GET's extensions are in its URL too, as text, and a gateway or a browser may repeat that URL in a header. */
    private static void blankCopies(JsonNode http) {
        if (http.path("querystring") instanceof ObjectNode parameters && parameters.has("extensions")) {
            parameters.put("extensions", MARK);
        }
        for (Map.Entry<String, JsonNode> header : http.path("headers").properties()) {
            if (HOLD_A_URL.contains(header.getKey())
                    && header.getValue().toString().contains("?")) {
                header.setValue(TextNode.valueOf(MARK));
            }
        }
    }

    private void blank(JsonNode node) {
        for (Map.Entry<String, JsonNode> member : node.properties()) {
            String name = HeaderNames.fold(member.getKey());
            if (names.contains(name) || CREDENTIAL.matcher(name).find()) {
                member.setValue(TextNode.valueOf(MARK));
            }
        }
        node.forEach(this::blank);
    }
}
