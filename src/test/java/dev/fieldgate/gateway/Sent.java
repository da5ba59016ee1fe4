package dev.fieldgate.gateway;

import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.scenario.Scenario;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.LinkedHashMap;
import java.util.Map;

/** A client's request, whichever door it goes to. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Sent(String method, String target, Map<String, String> headers, byte[] body) {
    static Sent of(Scenario scenario) {
        return new Sent(scenario.method(), scenario.target(), scenario.headers(), scenario.body());
    }

    static Sent post(String token, byte[] body) {
        return new Sent(
                "POST",
                "/graphql",
                Map.of("authorization", "Bearer " + token, "content-type", "application/json"),
                body);
    }

    static Sent query(String token, String query) {
        return post(token, Json.bytes(Json.object().put("query", query)));
    }

    /** Under the scenarios' policy, this request is answered with the given decision. */
    static Sent deciding(String token, String decision) {
        return post(
                token,
                Json.bytes(Json.tree(Map.of(
                        "query",
                        "query($d: JSON) { decide(as: $d) }",
                        "variables",
                        Map.of("d", Unchecked.json(decision))))));
    }

    Sent with(String header, String value) {
        Map<String, String> more = new LinkedHashMap<>(headers);
        more.put(header, value);
        return new Sent(method, target, more, body);
    }

    Reply to(int port) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + target))
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body));
        headers.forEach(request::header);
        return Reply.to(request);
    }
}
