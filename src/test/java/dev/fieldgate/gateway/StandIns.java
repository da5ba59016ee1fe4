package dev.fieldgate.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Gateways that can't be installed for a test, acting as their documentation says and as the shipped files tell them to. */
record StandIns(int fieldgatePort, int upstreamPort) {
    private static final JsonNode TRAEFIK =
            shipped("traefik/dynamic.yaml").at("/http/middlewares/fieldgate/forwardAuth");
    private static final JsonNode APISIX = shipped("apisix/apisix.yaml").at("/routes/0/plugins/forward-auth");
    private static final JsonNode KONG = shipped("kong/kong-enterprise.yml").at("/services/0/plugins/0/config");

    /** Asks with a GET that has the body and all headers. */
    Reply traefik(Sent sent) {
        byte[] body = TRAEFIK.path("forwardBody").asBoolean() ? sent.body() : new byte[0];
        Sent question =
                new Sent("GET", URI.create(TRAEFIK.path("address").asText()).getPath(), sent.headers(), body);
        return forwardAuth(sent, question, names(TRAEFIK.path("authResponseHeaders")));
    }

    /** Asks with a POST that has the body and the listed headers. */
    Reply apisix(Sent sent) {
        Map<String, String> shown = new HashMap<>(sent.headers());
        shown.keySet().retainAll(names(APISIX.path("request_headers")));
        Sent question = new Sent(
                APISIX.path("request_method").asText(),
                URI.create(APISIX.path("uri").asText()).getPath(),
                shown,
                sent.body());
        Reply reply = forwardAuth(sent, question, names(APISIX.path("upstream_headers")));
        List<String> relayed = names(APISIX.path("client_headers"));
        return withHeaders(reply.status(), reply.headers().map(), relayed::contains, reply.body());
    }

    /** Kong Enterprise's {@code opa} plugin. */
    Reply kongOpa(Sent sent) {
        JsonNode result = askAsKong(kongInput(sent));
        Map<String, String> headers = new HashMap<>();
        result.path("headers")
                .properties()
                .forEach(
                        header -> headers.put(header.getKey(), header.getValue().asText()));
        if (!result.path("allow").booleanValue()) {
            Map<String, List<String>> lists = new HashMap<>();
            headers.forEach((name, value) -> lists.put(name, List.of(value)));
            return withHeaders(
                    result.path("status").asInt(),
                    lists,
                    name -> true,
                    result.path("message").toString());
        }
        sent.headers().forEach(headers::putIfAbsent);
        headers.values().removeIf(String::isEmpty);
        return new Sent(sent.method(), sent.target(), headers, sent.body()).to(upstreamPort);
    }

    /** Each character stands for one byte, since Kong copies a body into its JSON whether it is UTF-8 or not. */
    ObjectNode kongInput(Sent sent) {
        String[] target = sent.target().split("\\?", 2);
        ObjectNode input = Json.object().put("client_ip", "127.0.0.1");
        ObjectNode http = input.putObject("request").putObject("http");
        http.put("method", sent.method())
                .put("scheme", "http")
                .put("host", "kong.test")
                .put("port", "8000")
                .put("path", target[0]);
        http.set("headers", Json.tree(sent.headers()));
        ObjectNode parameters = http.putObject("querystring");
        for (String pair : target.length == 1 ? new String[0] : target[1].split("&", -1)) {
            String[] sides = pair.split("=", 2);
            String value = URLDecoder.decode(sides[1], StandardCharsets.ISO_8859_1);
            JsonNode earlier = parameters.get(sides[0]);
            parameters.set(
                    sides[0],
                    earlier == null
                            ? TextNode.valueOf(value)
                            : Json.array().add(earlier).add(value));
        }
        if (KONG.path("include_body_in_opa_input").asBoolean()) {
            http.put("body", new String(sent.body(), StandardCharsets.ISO_8859_1))
                    .put("body_size", sent.body().length);
        }
        return input;
    }

    JsonNode askAsKong(ObjectNode input) {
        byte[] body = Json.object().set("input", input).toString().getBytes(StandardCharsets.ISO_8859_1);
        Reply answer = new Sent(
                        "POST", KONG.path("opa_path").asText(), Map.of("content-type", "application/json"), body)
                .to(fieldgatePort);
        assertThat(answer.status())
                .as("the only status that Kong's plugin reads")
                .isEqualTo(200);
        return answer.json().path("result");
    }

    private Reply forwardAuth(Sent sent, Sent question, List<String> copied) {
        Reply answer = question.with("x-forwarded-method", sent.method())
                .with("x-forwarded-uri", sent.target())
                .with("x-forwarded-host", "gateway.test")
                .with("x-forwarded-proto", "http")
                .with("x-forwarded-for", "127.0.0.1")
                .to(fieldgatePort);
        if (answer.status() >= 300) {
            return answer;
        }
        Map<String, String> headers = new HashMap<>(sent.headers());
        copied.forEach(name -> headers.compute(name, (same, theirs) -> answer.header(name)));
        return new Sent(sent.method(), sent.target(), headers, sent.body()).to(upstreamPort);
    }

    private static Reply withHeaders(
            int status, Map<String, List<String>> headers, Predicate<String> kept, String body) {
        return new Reply(status, java.net.http.HttpHeaders.of(headers, (name, value) -> kept.test(name)), body);
    }

    private static List<String> names(JsonNode list) {
        return list.valueStream().map(JsonNode::asText).toList();
    }

    private static JsonNode shipped(String name) {
        return Unchecked.get(
                () -> new YAMLMapper().readTree(Path.of("gateways", name).toFile()));
    }
}
