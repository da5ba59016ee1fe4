package dev.fieldgate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.clients.TestSocket;
import dev.fieldgate.door.gateway.ExtAuthz;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.scenario.Scenario;
import dev.fieldgate.upstream.UpstreamHeaders;
import dev.fieldgate.work.Futures;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What the scenario files can't say of the gateway doors. The sidecar filters, and strips the token. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class GatewaysIT {
    private static final String GATEWAYS = "dev.fieldgate.gateway.Way#gateways";
    private static final String PROGRAMS = "dev.fieldgate.gateway.Way#programs";
    private static final String TOKEN = Tokens.of("shop");
    private static final Sent HELLO = Sent.query(TOKEN, "{ hello }");

    private static Rig rig;

    @BeforeAll
    static void start() {
        rig = new Rig(new SidecarSetup().set("mode", "filter").set("upstream.strip-token", true));
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void theTokenIsStripped(Way way) {
        rig.send(way, HELLO);

        assertThat(rig.upstream.only().headers().get("authorization")).isNull();
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void aFieldThatTheProxyWouldFilterRefuses(Way way) {
        rig.assertRefused(rig.send(way, Sent.query(TOKEN, "{ hello payroll }")), 403, "FORBIDDEN", "Query.payroll");
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void aBatchPassesWhenAllOfItIsAllowed(Way way) {
        rig.send(way, Sent.post(TOKEN, "[{\"query\":\"{hello}\"},{\"query\":\"{book{id}}\"}]".getBytes(UTF_8)));

        assertThat(rig.upstream.only().json()).hasSize(2);
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void headersThatWouldChangeTheRequestsMeaningRefuse(Way way) {
        for (String name : UpstreamHeaders.OVERRIDES) {
            rig.assertRefused(rig.send(way, HELLO.with(name, "GET")), 400, "BAD_REQUEST", name);
        }
        rig.assertRefused(rig.send(way, HELLO.with("sec-websocket-key", "a2V5")), 400, "BAD_REQUEST", "WebSockets");
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void anUnderscoreTwinOfAPolicyHeaderNeverReachesTheUpstream(Way way) {
        Reply reply = rig.send(
                way,
                Sent.deciding(TOKEN, "{'allow':true,'headers':{'x-user':'ann'}}")
                        .with("x_user", "root"));

        if (Way.programs().contains(way)) {
            assertThat(rig.upstream.only().headers().get("x_user")).isNull();
            assertThat(rig.upstream.only().headers().getAll("x-user")).containsExactly("ann");
        } else {
            rig.assertRefused(reply, 400, "BAD_REQUEST", "x_user");
        }
    }

    @ParameterizedTest
    @MethodSource(PROGRAMS)
    void aHeaderBeyondAsciiArrivesAsItDoesThroughTheProxy(Way way) {
        Sent sent = Sent.deciding(TOKEN, "{'allow':true,'headers':{'x-user':'Zoë 山'}}");
        rig.send(Way.PROXY, sent);
        String proxied = rig.upstream.only().headers().get("x-user");

        rig.send(way, sent);

        assertThat(rig.upstream.only().headers().get("x-user")).isEqualTo(proxied);
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void aBodyThatIsNotUtf8Refuses(Way way) {
        byte[] latin = "{\"query\":\"{hello(text:\\\"é\\\")}\"}".getBytes(StandardCharsets.ISO_8859_1);

        rig.assertRefused(rig.send(way, Sent.post(TOKEN, latin)), 400, "BAD_REQUEST", "not UTF-8");
    }

    @ParameterizedTest
    @MethodSource(GATEWAYS)
    void aBodyFarPastTheGatewaysBufferPassesWhole(Way way) {
        Sent large = Sent.post(TOKEN, ("{\"query\":\"{hello}\"" + " ".repeat(1_500_000) + "}").getBytes(UTF_8));

        rig.send(way, large);

        assertThat(rig.upstream.only().body().length()).isEqualTo(large.body().length);
    }

    @ParameterizedTest
    @MethodSource(PROGRAMS)
    void aBodyPastTheLimitIs413(Way way) {
        Reply reply =
                rig.send(way, Sent.post(TOKEN, ("{\"query\":\"{hello}\"}" + " ".repeat(2 << 20)).getBytes(UTF_8)));

        assertThat(reply.status()).isEqualTo(413);
        assertThat(rig.upstream.received()).isEmpty();
    }

    @ParameterizedTest
    @MethodSource(PROGRAMS)
    void aGetWithABodyRefuses(Way way) {
        Sent sent = new Sent(
                "GET",
                "/graphql?query=%7Bhello%7D",
                HELLO.headers(),
                Sent.query(TOKEN, "{ payroll }").body());

        rig.assertRefused(rig.send(way, sent), 400, "BAD_REQUEST", "can't have a body");
    }

    @ParameterizedTest
    @MethodSource(PROGRAMS)
    void theClientGetsItsDecisionIdAndWhatIsLeftOfItsBudget(Way way) {
        Sent sent = Sent.deciding(TOKEN, "{'allow':true,'budget':{'key':'" + way + "','points':1,'seconds':3600}}")
                .with("x-decision-id", "mine");

        Reply allowed = rig.send(way, sent);
        assertThat(allowed.header("ratelimit-remaining")).isEqualTo("0");
        assertThat(rig.upstream.only().headers().getAll("x-decision-id"))
                .containsExactly(allowed.header("x-decision-id"));
        assertThat(rig.sidecar.audit(allowed).path("verdict").asText()).isEqualTo("allowed");

        Reply refused = rig.send(way, sent);
        rig.assertRefused(refused, 429, "RATE_LIMITED", "");
        assertThat(refused.header("retry-after")).isNotNull();
    }

    @ParameterizedTest
    @MethodSource(PROGRAMS)
    void aCallerCannotChooseItsAddressOrHost(Way way) {
        rig.send(way, HELLO.with("x-forwarded-for", "203.0.113.9").with("x-forwarded-host", "inner.test"));

        // For a client on loopback, Envoy writes its machine's own address into X-Forwarded-For.
        String hops = rig.upstream.only().headers().get("x-forwarded-for");
        String seen = way == Way.ENVOY_HTTP ? hops.replace("203.0.113.9,", "") : "127.0.0.1";
        assertThat(rig.input().path("client_ip").asText()).isEqualTo(seen);
        assertThat(rig.input().at("/request/http/headers/x-forwarded-for").asText())
                .isIn(hops, "127.0.0.1");
        Scenario.assertMatches(
                rig.input().at("/request/http"),
                Unchecked.json("{'host':'127.0.0.1','port':'" + rig.port(way) + "','path':'/graphql','scheme':'http'}"),
                "http");
    }

    @Test
    void theAddressIsTheLastThatTheGatewayNames() {
        Reply answer = new Sent("POST", "/authz/http/graphql", HELLO.headers(), HELLO.body())
                .with("x-forwarded-for", "198.51.100.1, 203.0.113.9")
                .to(rig.httpPort);

        assertThat(rig.sidecar.audit(answer).at("/input/client_ip").asText()).isEqualTo("203.0.113.9");
    }

    @Test
    void aBodyThatEnvoyCutShortRefuses() {
        rig.upstream.reset();
        Sent question = new Sent("POST", "/authz/http/graphql", HELLO.headers(), HELLO.body());

        rig.assertRefused(
                question.with("x-envoy-auth-partial-body", "true").to(rig.httpPort),
                413,
                "PAYLOAD_TOO_LARGE",
                "part of the body");
    }

    @Test
    void connectionCannotNameAHeaderThatThePolicySets() {
        rig.upstream.reset();
        Sent question = new Sent("POST", "/authz/http/graphql", HELLO.headers(), HELLO.body());

        rig.assertRefused(
                question.with("x-forwarded-connection", "close, X-User").to(rig.httpPort),
                400,
                "BAD_REQUEST",
                "Connection");
    }

    @ParameterizedTest
    @CsvSource({"/authz/forward, 400", "/authz/httpx, 404", "/graphql, 404", "/, 404"})
    void aQuestionThatNoDoorUnderstandsIsNeverASuccess(String path, int status) {
        Sent question = new Sent("POST", path, HELLO.headers(), HELLO.body());

        assertThat(question.to(rig.httpPort).status()).isEqualTo(status);
        assertThat(question.to(rig.grpcPort).status()).isEqualTo(404);
    }

    /** A message of zeros is no protobuf at all, and an empty one describes nothing. */
    @ParameterizedTest
    @CsvSource({"0, 0, 401", "0, 10, 400", "1, 10, 400", "0, 3000000, 413"})
    void aCheckThatNoEnvoyWouldSendIsDenied(byte compressed, int length, int status) throws IOException {
        Buffer message =
                Buffer.buffer().appendByte(compressed).appendInt(length).appendBytes(new byte[length]);
        HttpClient client = RecordingUpstream.VERTX.createHttpClient(
                new HttpClientOptions().setProtocolVersion(HttpVersion.HTTP_2).setHttp2ClearTextUpgrade(false));

        Buffer reply = Futures.await(client.request(
                        HttpMethod.POST, rig.grpcPort, "127.0.0.1", "/envoy.service.auth.v3.Authorization/Check")
                .compose(request -> request.putHeader("content-type", "application/grpc")
                        .putHeader("grpc-encoding", compressed == 1 ? "gzip" : "identity")
                        .send(message)
                        .compose(HttpClientResponse::body))
                .timeout(30, TimeUnit.SECONDS)
                .andThen(done -> client.close()));

        ExtAuthz.CheckResponse answer = ExtAuthz.CheckResponse.parseFrom(reply.getBytes(5, reply.length()));
        assertThat(answer.getStatus().getCode()).isNotZero();
        assertThat(answer.getDeniedResponse().getStatus().getCode()).isEqualTo(status);
    }

    @Test
    void kongsEntitiesAndClientAddressReachThePolicy() {
        ObjectNode input = rig.standIns.kongInput(HELLO).put("client_ip", "203.0.113.9");
        input.setAll(
                (ObjectNode)
                        Unchecked.json(
                                "{'consumer':{'username':'ann'},'route':{'name':'r'},'service':{'name':'s'},'identity':{'client':'root'}}"));

        JsonNode result = rig.standIns.askAsKong(input);

        Scenario.assertMatches(
                rig.sidecar
                        .audit(result.at("/headers/x-decision-id").asText())
                        .get(0)
                        .path("input"),
                Unchecked.json(
                        "{'consumer':{'username':'ann'},'route':{'name':'r'},'service':{'name':'s'},'client_ip':'203.0.113.9','identity':{'client':'shop'}}"),
                "input");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'body':null,'parsed_body':{'query':'{hello}'}} | include_body_in_opa_input",
                "{'body_size':9000} | body_size",
                "{'method':null} | needs a method",
                "{'headers':{'x y':'z'}} | not valid"
            })
    void anIncompleteQuestionFromKongIsARefusalInsideA200(String change, String message) {
        ObjectNode input = rig.standIns.kongInput(HELLO);
        input.withObject("/request/http").setAll((ObjectNode) Unchecked.json(change));

        JsonNode result = rig.standIns.askAsKong(input);

        assertThat(result.get("allow")).isEqualTo(BooleanNode.FALSE);
        assertThat(result.at("/message/errors/0/message").asText()).contains(message);
    }

    @Test
    void envoyWithoutPackAsBytesPassesOnlyBodiesThatItCannotHaveAltered() {
        Map<Integer, Integer> ports = Map.of(9192, rig.grpcPort, 8080, rig.sidecar.port(), 4000, rig.upstream.port());
        UnaryOperator<String> asText =
                text -> text.replace("pack_as_bytes: true", "").replace("encode_raw_headers: true", "");
        try (GatewayProcess envoy = GatewayProcess.envoy(rig.sidecar.setup().folder(), "grpc.yaml", ports, asText)
                .awaitListening()) {
            assertThat(Sent.query(TOKEN, "query($n: Int! = 1) { books(first: $n) { id } hello(text: \"é\") }")
                            .to(envoy.port())
                            .body())
                    .isEqualTo(RecordingUpstream.REPLY);

            rig.upstream.reset();
            byte[] latin = "{\"query\":\"{hello(text:\\\"é\\\")}\"}".getBytes(StandardCharsets.ISO_8859_1);
            rig.assertRefused(Sent.post(TOKEN, latin).to(envoy.port()), 400, "BAD_REQUEST", "pack_as_bytes");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ENVOY_HTTP", "ENVOY_GRPC"})
    void envoySendsSocketsThroughTheProxyWhichStripsTheirTokenToo(Way way) {
        rig.sockets.reset();
        try (TestSocket socket = new TestSocket(rig.port(way), Map.of())) {
            socket.init(Map.of("authorization", "Bearer " + TOKEN));

            assertThat(socket.subscribe("1", "subscription { wages }")
                            .next()
                            .at("/payload/0/extensions/code")
                            .asText())
                    .isEqualTo("FORBIDDEN");
            assertThat(socket.subscribe("2", "{ hello }").next().path("payload"))
                    .hasToString(RecordingUpstream.REPLY);
        }
        assertThat(rig.sockets.subscribed().get(0).init()).isEmpty();
        assertThat(rig.sockets.subscribed().get(0).socket().headers().get("authorization"))
                .isNull();
    }

    @Test
    void theKongPluginKeepsItsConnectionAndTakesNoOtherServers200ForAYes() {
        rig.upstream.reset();
        try (RecordingUpstream stranger = new RecordingUpstream();
                GatewayProcess kong = GatewayProcess.kongPlugin(
                                rig.sidecar.setup().folder(), stranger.port(), rig.upstream.port())
                        .awaitListening()) {
            for (int round = 0; round < 3; round++) {
                rig.assertRefused(HELLO.to(kong.port()), 503, "POLICY_UNAVAILABLE", "no decision");
            }
            assertThat(stranger.connections()).isEqualTo(1);
        }
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void nothingPassesOnceTheSidecarIsGone() {
        rig.sidecar.close();

        for (Way way : Way.programs()) {
            assertThat(rig.send(way, HELLO).status()).as(way.name()).isEqualTo(503);
            assertThat(rig.upstream.received()).isEmpty();
        }
    }
}
