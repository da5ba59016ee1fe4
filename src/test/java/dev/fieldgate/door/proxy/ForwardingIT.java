package dev.fieldgate.door.proxy;

import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.equalTo;
import static org.hamcrest.Matchers.nullValue;

import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.scenario.Scenario;
import io.restassured.specification.RequestSpecification;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What passes between a caller and the upstream, under the default settings but for CORS and small limits. */
class ForwardingIT {
    private static final String TOKEN = Tokens.of("app");
    private static final String STUDIO = "https://studio.example.com";
    private static final String HELLO = "{\"query\":\"{ hello }\"}";

    private static RecordingUpstream upstream;
    private static EmbeddedSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new EmbeddedSidecar(new SidecarSetup()
                .upstream(upstream.url())
                .set("threads", 1)
                .set("cors.origins", STUDIO)
                .set("cors.credentials", true)
                .set("limits.characters", 2000)
                .set("limits.tokens", 200)
                .set("limits.fields", 20)
                .set("limits.input", "8KiB"));
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @BeforeEach
    void forget() {
        upstream.reset();
    }

    @Test
    void requestsInTurnShareAConnection() {
        int before = upstream.connections();

        IntStream.range(0, 20).forEach(turn -> sidecar.query(TOKEN, "{ hello }"));

        assertThat(upstream.received()).hasSize(20);
        assertThat(upstream.connections() - before).isLessThanOrEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 207, 307, 401, 429, 500})
    void theUpstreamsStatusHeadersAndBodyAreKept(int status) {
        String body = "{ \"data\": {\"n\": 12345678901234567890.10} }";
        upstream.answer((sent, request) -> request.response()
                .setStatusCode(status)
                .putHeader("set-cookie", List.<String>of("a=1", "b=2"))
                .putHeader("location", "/elsewhere")
                .putHeader("x-decision-id", "the upstream's")
                .end(body));

        Reply reply = sidecar.query(TOKEN, "{ hello }");

        assertThat(reply.status()).isEqualTo(status);
        assertThat(reply.body()).isEqualTo(body);
        assertThat(reply.headers().allValues("set-cookie")).containsExactly("a=1", "b=2");
        assertThat(reply.header("location")).isEqualTo("/elsewhere");
        assertThat(reply.headers().allValues("x-decision-id"))
                .containsExactly(upstream.only().headers().get("x-decision-id"));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 1000, 100_000})
    void aReplyOfUnknownLengthArrivesWhole(int lines) {
        upstream.answer((sent, request) -> {
            request.response()
                    .setChunked(true)
                    .putHeader("content-type", "application/json")
                    .write("");
            IntStream.range(0, 4).forEach(part -> request.response().write((part + " é\n").repeat(lines)));
            request.response().end();
        });

        assertThat(sidecar.query(TOKEN, "{ hello }").body())
                .isEqualTo(IntStream.range(0, 4)
                        .mapToObj(part -> (part + " é\n").repeat(lines))
                        .collect(Collectors.joining()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSuggestionIsHiddenInAStackTraceAndInACompressedReply(boolean compressed) {
        String errors = "{'errors': [{'message': 'No.%1$s', 'extensions': {'stacktrace': ['Error: No.%1$s']}}]}";
        byte[] body = Json.bytes(Unchecked.json(errors.formatted(" Did you mean secrets?")));
        upstream.answer((sent, request) -> request.response()
                .setStatusCode(400)
                .putHeader("content-encoding", compressed ? "gzip" : "identity")
                .end(Buffer.buffer(compressed ? Scenario.gzip(body) : body)));

        Reply reply = sidecar.query(Tokens.of("customer_id"), "{ hello }");

        assertThat(reply.json()).isEqualTo(Unchecked.json(errors.formatted("")));
        assertThat(reply.header("content-encoding")).isNull();
    }

    @Test
    void anErrorPageInHtmlArrivesWhole() {
        upstream.answer((sent, request) -> request.response()
                .setStatusCode(502)
                .putHeader("content-type", "text/html")
                .end("<h1>Bad Gateway</h1>"));

        hello().post(sidecar.url())
                .then()
                .statusCode(502)
                .contentType("text/html")
                .body(equalTo("<h1>Bad Gateway</h1>"));
        assertThat(upstream.received()).hasSize(1);
    }

    @Test
    void headersForOneHopStopThereInBothDirections() throws IOException {
        upstream.answer((sent, request) -> request.response()
                .putHeader("connection", "x-inner")
                .putHeader("x-inner", "1")
                .putHeader("proxy-authenticate", "Basic")
                .putHeader("x-kept", "1")
                .end("{}"));

        String reply = exchange(
                "Connection: close",
                "Connection: x-hop",
                "X-Hop: 1",
                "Keep-Alive: timeout=5",
                "TE: trailers",
                "Proxy-Authorization: Basic eDp5",
                "X-HTTP-Method-Override: GET",
                "X-Kept: 1",
                "X-Kept: 2");

        MultiMap sent = upstream.only().headers();
        assertThat(sent.names())
                .map(HeaderNames::fold)
                .doesNotContain(
                        "connection", "x-hop", "keep-alive", "te", "proxy-authorization", "x-http-method-override");
        assertThat(sent.getAll("x-kept")).containsExactly("1", "2");
        assertThat(sent.get("authorization")).isEqualTo("Bearer " + TOKEN);
        assertThat(sent.get("host")).isEqualTo("127.0.0.1:" + upstream.port());
        assertThat(reply).contains("x-kept: 1").doesNotContain("x-inner", "proxy-authenticate");
    }

    @Test
    void aStrangersForwardingHeadersAreReplaced() throws IOException {
        exchange(
                "X-Forwarded-For: 192.0.2.1",
                "X_Forwarded_For: 192.0.2.1",
                "X-Real-IP: 192.0.2.1",
                "Forwarded: for=192.0.2.1",
                "X-Forwarded-Proto: https",
                "X-Forwarded-Host: other.example.com",
                "X-Forwarded-Port: 1");

        MultiMap sent = upstream.only().headers();
        assertThat(sent.toString()).doesNotContain("192.0.2.1");
        assertThat(Stream.of("for", "proto", "host", "port")
                        .flatMap(part -> sent.getAll("x-forwarded-" + part).stream()))
                .containsExactly("127.0.0.1", "http", "api.example.com:8000", "8000");
    }

    @Test
    void aListedOriginsPreflightNeedsNoTokenAndNoUpstream() {
        preflight(STUDIO)
                .options(sidecar.url())
                .then()
                .statusCode(204)
                .header("access-control-allow-origin", STUDIO)
                .header("access-control-allow-credentials", "true")
                .header("access-control-allow-methods", containsString("POST"))
                .header("access-control-allow-headers", "authorization,content-type");
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void aListedOriginCanReadARefusalAndItsDecisionId() {
        given().header("origin", STUDIO)
                .contentType("application/json")
                .body(HELLO)
                .post(sidecar.url())
                .then()
                .statusCode(401)
                .header("access-control-allow-origin", STUDIO)
                .header("access-control-expose-headers", containsString("x-decision-id"))
                .header("vary", "origin");
    }

    @Test
    void anotherOriginGetsNoPermissionEvenFromAnUpstreamThatGivesIt() {
        upstream.answer((sent, request) ->
                request.response().putHeader("access-control-allow-origin", "*").end("{}"));
        String other = STUDIO + ".example.org";

        preflight(other).options(sidecar.url()).then().header("access-control-allow-origin", nullValue());
        hello().header("origin", other)
                .post(sidecar.url())
                .then()
                .statusCode(200)
                .header("access-control-allow-origin", nullValue());
    }

    static Stream<Arguments> overALimit() {
        return Stream.of(
                Arguments.of("limits.characters", "{ hello(text: \"%s\") }".formatted("x".repeat(2000))),
                Arguments.of("limits.tokens", "{ find(ids: [%s]) { id } }".formatted("1 ".repeat(200))),
                Arguments.of("limits.fields", "{ %s }".formatted("hello ".repeat(21))),
                // Twelve selections, which resolve once for each type of shelf.
                Arguments.of(
                        "limits.fields",
                        "{ shelf { items { a: id b: id c: id d: id e: id f: id g: id h: id i: id j: id } } }"),
                Arguments.of(
                        "limits.input",
                        "query($t: ID! = \"%s\") { find(ids: [%s]) { id } }"
                                .formatted("x".repeat(1500), "$t ".repeat(6))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("overALimit")
    void anOperationOverALimitIsRefusedWithTheSettingsName(String setting, String query) {
        Reply reply = sidecar.query(TOKEN, query);

        assertThat(reply.status() + " " + reply.code()).isEqualTo("400 LIMIT_EXCEEDED");
        assertThat(reply.message()).contains(setting);
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void auditLinesFollowARotatedFile() throws IOException {
        Reply before = sidecar.query(TOKEN, "{ hello }");
        sidecar.audit(before);

        Path rotated = Files.move(sidecar.file("audit.jsonl"), sidecar.file("audit.jsonl.1"));
        Reply after = sidecar.query(TOKEN, "{ hello }");

        assertThat(sidecar.audit(after).path("verdict").asText()).isEqualTo("allowed");
        assertThat(rotated)
                .content(UTF_8)
                .contains(before.header("x-decision-id"))
                .doesNotContain(after.header("x-decision-id"));
    }

    private static RequestSpecification hello() {
        return given().header("authorization", "Bearer " + TOKEN)
                .contentType("application/json")
                .body(HELLO);
    }

    private static RequestSpecification preflight(String origin) {
        return given().header("origin", origin)
                .header("access-control-request-method", "POST")
                .header("access-control-request-headers", "authorization,content-type");
    }

    /** Over a plain socket, because HTTP clients keep some of these headers to themselves. Gives the reply's head. */
    private static String exchange(String... headers) throws IOException {
        String request = String.join(
                "\r\n",
                "POST /graphql HTTP/1.1",
                "Host: api.example.com:8000",
                "Authorization: Bearer " + TOKEN,
                "Content-Type: application/json",
                "Content-Length: " + HELLO.length(),
                String.join("\r\n", headers),
                "",
                HELLO);
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), sidecar.port())) {
            socket.setSoTimeout(30_000);
            socket.getOutputStream().write(request.getBytes(UTF_8));
            return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))
                    .lines()
                    .takeWhile(line -> !line.isEmpty())
                    .collect(Collectors.joining("\n"));
        }
    }
}
