package dev.fieldgate.door.wire;

import dev.fieldgate.error.Refusal;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Arrays;
import java.util.Locale;

/** What a client's {@code Accept} header asks of the replies that we write ourselves. */
public record Accept(String header) {
    public static final String JSON = "application/json";
    public static final String GRAPHQL_RESPONSE = "application/graphql-response+json";
    public static final String EVENT_STREAM = "text/event-stream";

    public static Accept of(MultiMap headers) {
        return new Accept(String.join(",", headers.getAll(HttpHeaders.ACCEPT)).toLowerCase(Locale.ROOT));
    }

    /** The media type of a JSON reply, without its charset. */
    public String jsonType() {
        return names(GRAPHQL_RESPONSE) ? GRAPHQL_RESPONSE : JSON;
    }

    public String contentType() {
        return jsonType() + "; charset=utf-8";
    }

    /** Under the older media type, a well-formed request whose document is at fault gets 200. Not at a gateway. */
    public int statusOf(Refusal refusal) {
        boolean older = names(JSON) && !names(GRAPHQL_RESPONSE);
        return older && refusal.code().isDocumentError() ? 200 : refusal.status();
    }

    public boolean wantsOnlyEvents() {
        return names(EVENT_STREAM) && !names(JSON) && !names(GRAPHQL_RESPONSE);
    }

    private boolean names(String type) {
        return Arrays.stream(header.split(",", -1))
                .map(String::strip)
                .filter(range -> !range.matches(".*;\\s*q=0(\\.0*)?"))
                .anyMatch(range -> range.split(";", 2)[0].strip().equals(type));
    }
}
