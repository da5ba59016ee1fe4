package dev.fieldgate.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.fieldgate.files.FileTree;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.Unchecked;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;

/**
 * One entry of the files in {@code src/test/resources/scenarios}: who calls ({@code given}), what they send
 * ({@code when}), and what must happen ({@code then}). {@code gateway} replaces {@code then} where a door that can't
 * rewrite a request must answer otherwise.
 */
public record Scenario(String name, JsonNode given, JsonNode when, JsonNode then, JsonNode gateway) {
    private static final Path FOLDER = Path.of("src/test/resources/scenarios");
    private static final List<String> REQUEST_KEYS = List.of("query", "operationName", "variables", "extensions");

    public static List<Scenario> all() {
        List<Scenario> scenarios = new ArrayList<>();
        new FileTree(FOLDER, Set.of(".yaml")).read().forEach((file, text) -> {
            for (JsonNode entry : Unchecked.get(() -> new YAMLMapper().readTree(text))) {
                String name =
                        FOLDER.relativize(file) + ": " + entry.path("name").asText();
                scenarios.add(new Scenario(
                        name, entry.path("given"), entry.path("when"), entry.path("then"), entry.path("gateway")));
            }
        });
        return scenarios;
    }

    /** A real token from Keycloak, unless the scenario names its own; null for no credentials. */
    public String token() {
        if (given.has("token")) {
            return given.get("token").textValue();
        }
        return Keycloak.shared().token(given.path("caller").asText("kong_id"));
    }

    public String method() {
        return when.path("method").asText("POST");
    }

    /** The path and query. */
    public String target() {
        if (when.has("parameters")) {
            return "/graphql?" + when.get("parameters").asText();
        }
        if (!method().equals("GET")) {
            return "/graphql";
        }
        return REQUEST_KEYS.stream()
                .filter(when::has)
                .map(key -> key + "="
                        + URLEncoder.encode(
                                when.get(key).isTextual()
                                        ? when.get(key).asText()
                                        : when.get(key).toString(),
                                UTF_8))
                .collect(Collectors.joining("&", "/graphql?", ""));
    }

    /** With lower-case names, the credentials among them. */
    public Map<String, String> headers() {
        Map<String, String> headers = new LinkedHashMap<>();
        if (!method().equals("GET")) {
            headers.put("content-type", "application/json");
        }
        if (token() != null) {
            headers.put("authorization", "Bearer " + token());
        }
        if (when.path("gzip").asBoolean()) {
            headers.put("content-encoding", "gzip");
        }
        when.path("headers")
                .properties()
                .forEach(
                        header -> headers.put(header.getKey(), header.getValue().asText()));
        return headers;
    }

    /** Empty for a GET. */
    public byte[] body() {
        if (method().equals("GET")) {
            return new byte[0];
        }
        String text = when.has("body")
                ? when.get("body").asText()
                : ((ObjectNode) when.deepCopy()).retain(REQUEST_KEYS).toString();
        byte[] plain = (text + " ".repeat(when.path("padding").asInt())).getBytes(UTF_8);
        return when.path("gzip").asBoolean() ? gzip(plain) : plain;
    }

    /** The request, for anything that serves {@code /graphql} at this origin. */
    public HttpRequest.Builder request(String origin) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(origin + target()))
                .method(method(), HttpRequest.BodyPublishers.ofByteArray(body()));
        headers().forEach(request::header);
        return request;
    }

    /** Every member that is expected is there; {@code absent} stands for one that must not be. Lists match in length. */
    public static void assertMatches(JsonNode actual, JsonNode expected, String place) {
        if (expected.asText().equals("absent")) {
            assertThat(actual.isMissingNode())
                    .as("%s is absent, not %s", place, actual)
                    .isTrue();
        } else if (expected.isObject() && !expected.isEmpty()) {
            expected.properties()
                    .forEach(it -> assertMatches(actual.path(it.getKey()), it.getValue(), place + "." + it.getKey()));
        } else if (expected.isArray() && actual.isArray() && expected.size() == actual.size()) {
            IntStream.range(0, expected.size())
                    .forEach(at -> assertMatches(actual.get(at), expected.get(at), place + "[" + at + "]"));
        } else {
            assertThat(actual.toString()).as(place).isEqualTo(expected.toString());
        }
    }

    public static byte[] gzip(byte[] plain) {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        Unchecked.run(() -> {
            try (OutputStream out = new GZIPOutputStream(packed)) {
                out.write(plain);
            }
        });
        return packed.toByteArray();
    }

    @Override
    public String toString() {
        return name;
    }
}
