package dev.fieldgate.harness;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** An HTTP response, read whole. */
public record Reply(int status, HttpHeaders headers, String body) {
    public static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public static Reply to(HttpRequest.Builder request) {
        HttpResponse<String> response = Unchecked.get(() ->
                CLIENT.send(request.timeout(Duration.ofSeconds(30)).build(), HttpResponse.BodyHandlers.ofString()));
        return new Reply(response.statusCode(), response.headers(), response.body());
    }

    public static Reply get(String url) {
        return to(HttpRequest.newBuilder(URI.create(url)));
    }

    public JsonNode json() {
        return Unchecked.get(() -> Json.read(body));
    }

    /** Null if it is absent. */
    public String header(String name) {
        return headers.firstValue(name).orElse(null);
    }

    /** Of the first error; empty if there is none. */
    public String code() {
        return json().at("/errors/0/extensions/code").asText();
    }

    public String message() {
        return json().at("/errors/0/message").asText();
    }
}
