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
        blank(input.path("consumer"));
        blank(input.path("service"));
        return input;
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
