package dev.fieldgate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.clients.SocketUpstream;
import dev.fieldgate.clients.TestSocket;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.scenario.Scenario;
import io.vertx.core.MultiMap;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The scenario files through every door, with real Keycloak, OPA, Envoy and nginx. */
class EveryDoorIT {
    private static Rig rig;

    @BeforeAll
    static void start() {
        rig = new Rig(new SidecarSetup()
                .keycloak()
                .set("oidc.basic", true)
                .set("limits.depth", 5)
                .set("limits.body", "64KiB"));
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    static Stream<Arguments> everyScenarioAtEveryDoor() {
        List<Scenario> scenarios = Scenario.all();
        return Arrays.stream(Way.values())
                .flatMap(way -> scenarios.stream()
                        .filter(scenario -> way != Way.WEBSOCKET || fitsInAMessage(scenario))
                        .map(scenario -> Arguments.of(way, scenario)));
    }

    @ParameterizedTest(name = "{0}: {1}")
    @MethodSource("everyScenarioAtEveryDoor")
    void theVerdictsAgreeAndARefusedRequestNeverReachesTheUpstream(Way way, Scenario scenario) {
        JsonNode then = expected(way, scenario);

        String decisionId = way == Way.WEBSOCKET ? overSocket(scenario, then) : overHttp(way, scenario, then);

        for (String part : List.of("fields", "operation", "variables")) {
            if (then.path("input").has(part)) {
                JsonNode input = rig.sidecar.audit(decisionId).get(0).path("input");
                Scenario.assertMatches(input.path(part), then.path("input").get(part), part);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("dev.fieldgate.gateway.Way#gateways")
    void basicCredentialsReachTheUpstreamAsABearerToken(Way way) {
        rig.send(way, Sent.query("", "{ hello }").with("authorization", basic()));

        assertThat(rig.upstream.only().headers().getAll("authorization"))
                .singleElement()
                .asString()
                .startsWith("Bearer ey");
        assertThat(rig.input().at("/identity/client").asText()).isEqualTo("kong_id");
    }

    @Test
    void basicCredentialsInConnectionInitReachTheUpstreamAsABearerToken() {
        rig.sockets.reset();
        try (TestSocket socket = new TestSocket(rig.sidecar.port(), Map.of())) {
            socket.init(Map.of("Authorization", basic()));
            socket.subscribe("1", "{ hello }").next();
        }

        assertThat(rig.sockets.subscribed().get(0).init().path("Authorization").asText())
                .startsWith("Bearer ey");
    }

    private static String basic() {
        return "Basic " + Base64.getEncoder().encodeToString("kong_id:kong_secret".getBytes(UTF_8));
    }

    private static JsonNode expected(Way way, Scenario scenario) {
        // Kong's plugin puts the body into a JSON string, which can't hold gzip.
        if (way == Way.KONG_OPA && scenario.when().path("gzip").asBoolean()) {
            return Unchecked.json("{'status':400,'code':'BAD_REQUEST','message':'not UTF-8'}");
        }
        return Way.gateways().contains(way) && scenario.gateway().isObject() ? scenario.gateway() : scenario.then();
    }

    private static String overHttp(Way way, Scenario scenario, JsonNode then) {
        Reply reply = rig.send(way, Sent.of(scenario));

        if (then.has("code")) {
            boolean envoysOwnBody = way == Way.ENVOY_HTTP && reply.status() == 503;
            rig.assertRefused(
                    reply,
                    then.path("status").asInt(),
                    then.path("code").asText(),
                    envoysOwnBody ? "" : then.path("message").asText());
            then.path("headers").properties().stream()
                    // APISIX relays only the headers that it has been told of.
                    .filter(header -> way != Way.APISIX || !header.getKey().equals("link"))
                    .forEach(header -> assertThat(reply.header(header.getKey()))
                            .contains(header.getValue().asText()));
            return reply.header("x-decision-id");
        }
        assertThat(reply.body()).contains(RecordingUpstream.REPLY);
        RecordingUpstream.Received received = rig.upstream.only();
        if (way != Way.PROXY) {
            assertThat(received.method() + " " + received.uri()).isEqualTo(scenario.method() + " " + scenario.target());
            assertThat(received.body().getBytes()).isEqualTo(scenario.body());
        }
        assertHeaders(received.headers(), scenario, then);
        return received.headers().get("x-decision-id");
    }

    private static String overSocket(Scenario scenario, JsonNode then) {
        rig.sockets.reset();
        Map<String, String> headers = new HashMap<>(scenario.headers());
        String credentials = Objects.requireNonNullElse(headers.remove("authorization"), "");
        JsonNode answer;
        try (TestSocket socket = new TestSocket(rig.sidecar.port(), headers)) {
            answer = socket.init(Map.of("authorization", credentials));
            if (answer.path("type").asText().equals("connection_ack")) {
                answer = socket.send("{\"type\":\"subscribe\",\"id\":\"1\",\"payload\":"
                                + new String(scenario.body(), UTF_8) + "}")
                        .next();
            }
        }

        if (then.has("code")) {
            // A message that can't be read has no id to answer, so it closes the socket, as bad credentials do.
            String code = answer.at("/payload/0/extensions/code")
                    .asText(answer.path("reason").asText().split(":", 2)[0]);
            assertThat(code).as(answer.toString()).isEqualTo(then.path("code").asText());
            assertThat(rig.sockets.subscribed()).isEmpty();
            return answer.at("/payload/0/extensions/decisionId").asText();
        }
        assertThat(answer.path("payload")).hasToString(RecordingUpstream.REPLY);
        SocketUpstream.Subscribed received = rig.sockets.awaitSubscribed(1).get(0);
        if (then.has("upstream")) {
            assertThat(received.request()).hasToString(then.get("upstream").asText());
        }
        assertHeaders(received.socket().headers(), scenario, then);
        return received.socket().headers().get("x-decision-id");
    }

    private static void assertHeaders(MultiMap received, Scenario scenario, JsonNode then) {
        assertThat(received.getAll("authorization")).singleElement().asString().startsWith("Bearer ");
        if (!scenario.when().has("gzip")) {
            then.path("upstreamHeaders")
                    .properties()
                    .forEach(header -> assertThat(
                                    received.contains(header.getKey())
                                            ? received.getAll(header.getKey())
                                            : List.of("absent"))
                            .containsExactly(header.getValue().asText()));
        }
    }

    /** A message has no method, URL, media type or encoding, and holds one operation. */
    private static boolean fitsInAMessage(Scenario scenario) {
        JsonNode when = scenario.when();
        return Stream.of("method", "parameters", "gzip").noneMatch(when::has)
                && !when.path("headers").has("content-type")
                && when.path("body").asText("{").startsWith("{");
    }
}
