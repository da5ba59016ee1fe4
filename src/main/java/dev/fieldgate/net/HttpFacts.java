package dev.fieldgate.net;

import com.fasterxml.jackson.databind.JsonNode;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The caller's HTTP request, less its body, as it arrived here or as a gateway described it.
 *
 * @param query raw, without the question mark
 * @param gatewayKeys more top-level keys for the policy's input: Kong's {@code consumer}, {@code route}, {@code service}
 */
public record HttpFacts(
        String method,
        String scheme,
        String host,
        int port,
        String path,
        @Nullable String query,
        MultiMap headers,
        String clientIp,
        Map<String, JsonNode> gatewayKeys) {

    /** A POST from this machine, for questions that no real request asked. */
    public static HttpFacts local() {
        MultiMap headers = HttpHeaders.headers().add("content-type", "application/json");
        return new HttpFacts("POST", "http", "localhost", 8080, "/graphql", null, headers, "127.0.0.1", Map.of());
    }

    /** Leaves out the headers and the query, which hold credentials. */
    @Override
    public String toString() {
        return method + " " + path;
    }
}
