package dev.fieldgate.clients;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static dev.fieldgate.harness.Unchecked.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import java.net.http.WebSocketHandshakeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The WebSocket door's protocol, credentials and bounds, with a client and an upstream that do as they are told. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class WebSocketIT {
    private static final String TOKEN = Tokens.of("shop");
    private static final String BEARER = "Bearer " + TOKEN;
    private static final String TICKS = "subscription { ticks }";

    private static SocketUpstream upstream;
    private static RunningSidecar sidecar;
    private final List<TestSocket> opened = new ArrayList<>();

    @BeforeAll
    static void start() {
        upstream = new SocketUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url().replace("ws:", "http:"))
                .set("upstream.timeout", "5s")
                .set("policy.headers", "x-user")
                .set("websocket.token-key", "authToken")
                .set("websocket.params", "x-locale,x-user")
                .set("websocket.init-timeout", "5s")
                .set("limits.sockets", 3)
                .set("limits.streams", 4)
                .set("limits.socket-operations", 3)
                .set("limits.read-timeout", "3s")
                .set("cors.origins", "https://app.test")
                .set("cors.credentials", true)
                .set("audit.inputs", true)
                .start();
    }

    @AfterAll
    static void stop() {
        sidecar.close();
        upstream.close();
    }

    @AfterEach
    void everythingIsLetGo() {
        opened.forEach(TestSocket::close);
        eventually(() -> assertThat(upstream.subscribed())
                .allMatch(operation -> operation.socket().isClosed()));
        upstream.reset();
        if (sidecar.process().isAlive()) {
            for (String gauge : List.of("sockets_active", "requests_active", "buffered_bytes")) {
                eventually(() -> assertThat(sidecar.metric("fieldgate_" + gauge))
                        .as(gauge)
                        .isZero());
            }
        }
    }

    @Test
    void theUpstreamGetsOnlyThoseMembersOfInitThatThePolicySaw() {
        TestSocket socket = open(Map.of());
        socket.init(Map.of(
                "authToken",
                TOKEN,
                "jwt",
                "another",
                "x-user",
                "root",
                "headers",
                Map.of("X-Locale", "de", "role", "admin")));
        socket.subscribe("1", "{ hello }").next();

        SocketUpstream.Subscribed sent = upstream.subscribed().get(0);
        assertThat(sent.init()).isEqualTo(Json.tree(Map.of("authToken", TOKEN, "headers", Map.of("X-Locale", "de"))));
        assertThat(sent.socket().headers().get("authorization")).isEqualTo(BEARER);
        assertThat(sent.socket().headers().get("x-user")).isNull();
        JsonNode seen = sidecar.audit(sent.socket().headers().get("x-decision-id"))
                .get(0)
                .at("/input/request/http/headers");
        assertThat(seen.path("x-locale").asText()).isEqualTo("de");
        assertThat(sidecar.auditText()).doesNotContain(TOKEN);
    }

    @Test
    void twoDifferentTokensAreRefusedAndTheSameOneTwiceIsNot() {
        String other = "Bearer " + Tokens.of("other");

        assertClosed(open(Map.of("authorization", BEARER)).init(Map.of("Authorization", other)), 4400, "two values");
        assertClosed(
                open(Map.of()).init(Map.of("authorization", BEARER, "headers", Map.of("Authorization", other))),
                4400,
                "two values");
        assertThat(open(Map.of("authorization", BEARER)).init(Map.of("authToken", TOKEN)))
                .isEqualTo(json("{'type':'connection_ack'}"));
    }

    @Test
    void aLineBreakInInitCannotAddAHeader() {
        assertClosed(open(Map.of()).init(Map.of("authToken", TOKEN, "x-locale", "de\r\nx-user: root")), 4400, "ASCII");
    }

    @Test
    void aBadTokenInTheUpgradeIs401() {
        assertUpgradeRefused(Map.of("authorization", "Bearer made.up.token"), TestSocket.PROTOCOL, 401);
    }

    @Test
    void aSubprotocolThatWeCannotReadIsRefused() {
        assertUpgradeRefused(Map.of("authorization", BEARER), "graphql-ws", 400);
    }

    @Test
    void anotherSitesPageCannotUseWhatTheBrowserAdds() {
        assertUpgradeRefused(
                Map.of("origin", "https://elsewhere.test", "authorization", BEARER), TestSocket.PROTOCOL, 403);
        for (String origin :
                List.of("https://elsewhere.test", "https://app.test", "http://127.0.0.1:" + sidecar.port())) {
            TestSocket socket = open(Map.of("origin", origin, "cookie", "session=1"));
            socket.init(Map.of("authToken", TOKEN));
            socket.subscribe("1", "{ hello }").next();
        }

        assertThat(upstream.subscribed())
                .map(it -> it.socket().headers().get("cookie"))
                .containsExactly(null, "session=1", "session=1");
    }

    @Test
    void operationsShareAnUpstreamSocketOnlyWhenTheirHeadersAgree() {
        TestSocket socket = acknowledged();
        List<String> users = List.of("ann", "ann", "bob");
        for (int index = 0; index < users.size(); index++) {
            socket.send(Json.tree(Map.of(
                            "type",
                            "subscribe",
                            "id",
                            "id" + index,
                            "payload",
                            Map.of(
                                    "query",
                                    "query Unanswered($d: JSON) { decide(as: $d) }",
                                    "variables",
                                    Map.of("d", Map.of("allow", true, "headers", Map.of("x-user", users.get(index)))))))
                    .toString());
        }

        List<SocketUpstream.Subscribed> sent = upstream.awaitSubscribed(3);
        assertThat(sent).map(it -> it.socket().headers().get("x-user")).isEqualTo(users);
        assertThat(sent.get(0).socket())
                .isSameAs(sent.get(1).socket())
                .isNotSameAs(sent.get(2).socket());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "no json",
                "[]",
                "{'type':'next','id':'1'}",
                "{'type':'subscribe','payload':{}}",
                "{'type':'ping','type':'ping'}"
            })
    void aMessageOutsideTheProtocolClosesTheSocket(String message) {
        assertClosed(acknowledged().send(message.replace('\'', '"')).next(), 4400, "BAD_REQUEST");
    }

    @Test
    void messagesOutOfOrderGetTheProtocolsCloseCodes() {
        assertClosed(open(Map.of("authorization", BEARER)).subscribe("1", TICKS).next(), 4401, "connection_init");
        assertClosed(acknowledged().init(Map.of("authToken", TOKEN)), 4429, "twice");
        assertClosed(acknowledged().subscribe("1", TICKS).subscribe("1", TICKS).next(), 4409, "id");
        upstream.awaitSubscribed(1);
    }

    @Test
    void aSocketThatSendsNoInitIsClosed() {
        TestSocket socket = open(Map.of());

        assertThat(socket.send("{\"type\":\"ping\"}").next()).isEqualTo(json("{'type':'pong'}"));
        assertClosed(socket.next(), 4408, "connection_init");
    }

    @Test
    void aLateResultDoesNotReachTheNextOperationWithThatId() {
        TestSocket socket = acknowledged()
                .subscribe("1", TICKS)
                .send("{\"type\":\"complete\",\"id\":\"1\"}")
                .subscribe("1", TICKS);
        List<SocketUpstream.Subscribed> sent = upstream.awaitSubscribed(2);

        Futures.await(sent.get(0).send("next", "{\"data\":{\"ticks\":1}}"));
        sent.get(1).send("next", "{\"data\":{\"ticks\":2}}");

        assertThat(socket.next()).isEqualTo(json("{'type':'next','id':'1','payload':{'data':{'ticks':2}}}"));
    }

    @Test
    void socketsAreBounded() {
        IntStream.range(0, 3).forEach(index -> acknowledged());

        assertUpgradeRefused(Map.of(), TestSocket.PROTOCOL, 503);
    }

    @Test
    void operationsAreBoundedAndTheRefusalFindsItsAuditLine() {
        TestSocket socket = acknowledged();
        List.of("1", "2", "3", "4").forEach(id -> socket.subscribe(id, TICKS));

        JsonNode refusal = socket.next();
        assertThat(refusal.path("id").asText()).isEqualTo("4");
        assertThat(refusal.at("/payload/0/message").asText()).contains("limits.socket-operations");
        JsonNode line = sidecar.audit(
                        refusal.at("/payload/0/extensions/decisionId").asText())
                .get(0);
        assertThat(line.path("code").asText()).isEqualTo("LIMIT_EXCEEDED");
        upstream.awaitSubscribed(3);
    }

    @Test
    void aStrangerMaySendOnlyASmallMessage() {
        TestSocket socket = open(Map.of()).sendPart(" ".repeat(40_000), false);

        assertClosed(socket.next(), 1009, "connection_ack");
    }

    @Test
    void subscriptionsOnAllSocketsShareOneBound() {
        TestSocket first = acknowledged();
        List.of("1", "2", "3").forEach(id -> first.subscribe(id, TICKS));
        upstream.awaitSubscribed(3);
        TestSocket second = acknowledged();

        List.of("1", "2").forEach(id -> second.subscribe(id, TICKS));

        assertThat(second.next().at("/payload/0/message").asText()).contains("limits.streams");
        upstream.awaitSubscribed(4);
    }

    @Test
    void aMessageIsJoinedFromItsFramesUpToTheBound() {
        TestSocket socket = acknowledged()
                .sendPart("{\"type\":\"ping\"", false)
                .sendPart(" ".repeat(100_000), false)
                .sendPart("}", true);
        assertThat(socket.next()).isEqualTo(json("{'type':'pong'}"));

        socket.sendPart(" ".repeat(100_000), false).sendPart(" ".repeat(32_000), false);
        assertClosed(socket.next(), 1009, "limits.socket-message");
    }

    @Test
    void aClientThatStopsReadingHoldsTheUpstreamBackAndIsThenCutOff() {
        acknowledged().subscribe("1", TICKS);
        SocketUpstream.Subscribed ticks = upstream.awaitSubscribed(1).get(0);
        String event = "{\"data\":{\"ticks\":\"" + "x".repeat(50_000) + "\"}}";
        AtomicInteger written = new AtomicInteger();
        int offered = 2000;

        Future<Void> flood = Future.succeededFuture();
        for (int index = 0; index < offered; index++) {
            flood = flood.compose(earlier -> sendLater(ticks, event)).onSuccess(sent -> written.incrementAndGet());
        }

        eventually(() -> assertThat(sidecar.metric("fieldgate_sockets_active")).isZero());
        assertThat(written.get()).isBetween(1, offered - 1);
    }

    @Test
    void aQueryThatTheUpstreamLeavesUnansweredTimesOutAndASubscriptionDoesNot() {
        TestSocket socket = acknowledged().subscribe("1", TICKS).subscribe("2", "query Unanswered { hello }");

        JsonNode refusal = socket.next();
        assertThat(refusal.path("id").asText() + " "
                        + refusal.at("/payload/0/extensions/code").asText())
                .isEqualTo("2 UPSTREAM_TIMEOUT");
        upstream.subscribed().get(0).send("complete", "null");
        assertThat(socket.next()).isEqualTo(json("{'type':'complete','id':'1'}"));
    }

    @Test
    void anUpstreamsHintIsHiddenFromACallerWhoMayNotIntrospect() {
        TestSocket socket = open(Map.of());
        socket.init(Map.of("authToken", Tokens.of("customer_id")));
        socket.subscribe("1", TICKS);

        upstream.awaitSubscribed(1)
                .get(0)
                .send("error", "[{\"message\":\"No ticks." + " ".repeat(300_000) + "Did you mean wages?\"}]");

        assertThat(socket.next()).isEqualTo(json("{'type':'error','id':'1','payload':[{'message':'No ticks.'}]}"));
    }

    @Test
    void anUpstreamThatRefusesItsSocketFailsEachOperationAndLeavesOursOpen() {
        TestSocket socket = open(Map.of());
        socket.init(Map.of("authToken", TOKEN, "x-locale", SocketUpstream.UNWELCOME));

        for (String id : List.of("1", "2")) {
            JsonNode error = socket.subscribe(id, TICKS).next().at("/payload/0");
            assertThat(error.at("/extensions/code").asText()).isEqualTo("UPSTREAM_UNAVAILABLE");
            assertThat(error.path("message").asText()).contains("4403");
        }
    }

    @Test
    void eachOperationIsChargedAndASpentBudgetSaysHowLongToWait() {
        TestSocket socket = acknowledged();
        String query = "{ decide(as: {allow: true, budget: {key: \"socket\", points: 1, seconds: 3600}}) }";
        assertThat(socket.subscribe("1", query).next().path("type").asText()).isEqualTo("next");
        assertThat(socket.next().path("type").asText()).isEqualTo("complete");

        JsonNode extensions = socket.subscribe("1", query).next().at("/payload/0/extensions");

        assertThat(extensions.path("code").asText()).isEqualTo("RATE_LIMITED");
        assertThat(extensions.path("retryAfter").intValue()).isPositive();
    }

    @Test
    void anUpstreamThatLeavesTheProtocolEndsItsOperationsForGood() {
        TestSocket socket = acknowledged().subscribe("1", TICKS);

        upstream.awaitSubscribed(1).get(0).send("next", "\"text\"");

        assertEnded(socket.next(), "1", "UPSTREAM_UNAVAILABLE");
    }

    @ParameterizedTest
    @ValueSource(shorts = {1011, 4400, 4500})
    void anUpstreamsFatalCloseDoesNotInviteTheClientToTryAgain(short code) {
        TestSocket socket = acknowledged().subscribe("1", TICKS);

        upstream.awaitSubscribed(1).get(0).socket().close(code);

        assertEnded(socket.next(), "1", "UPSTREAM_UNAVAILABLE");
        assertThat(socket.subscribe("1", "{ hello }").next().path("type").asText())
                .isEqualTo("next");
    }

    @Test
    void whenTheUpstreamRestartsOnlySubscriptionsAreLeftForTheClientToSendAgain() {
        TestSocket socket =
                acknowledged().subscribe("1", TICKS).subscribe("2", "mutation Unanswered { save(profile: {}) }");

        upstream.awaitSubscribed(2).get(0).socket().close((short) 1001);

        JsonNode ended = socket.next();
        assertEnded(ended, "2", "UPSTREAM_UNAVAILABLE");
        assertThat(ended.at("/payload/0/message").asText()).contains("may have taken effect");
        assertClosed(socket.next(), 1014, "UPSTREAM_UNAVAILABLE");
    }

    @Test
    void aMutationThatOutlastsTheTimeToStopIsNotLeftForTheClientToSendAgain() {
        try (RunningSidecar hasty = new SidecarSetup()
                        .upstream(upstream.url().replace("ws:", "http:"))
                        .set("shutdown.timeout", "1s")
                        .start();
                TestSocket socket = new TestSocket(hasty.port(), Map.of("authorization", BEARER))) {
            socket.init(Map.of());
            socket.subscribe("1", "mutation Unanswered { save(profile: {}) }");
            upstream.awaitSubscribed(1);

            hasty.process().destroy();

            assertEnded(socket.next(), "1", "OVERLOADED");
            assertClosed(socket.next(), 1001, "stopping");
        }
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void stoppingLetsAQueryFinishAndThenSendsEveryClientElsewhere() {
        TestSocket idle = acknowledged();
        TestSocket busy = acknowledged().subscribe("1", TICKS).subscribe("2", "query Unanswered { hello }");
        SocketUpstream.Subscribed query = upstream.awaitSubscribed(2).get(1);

        sidecar.process().destroy();
        assertClosed(idle.next(), 1001, "stopping");
        query.send("complete", "null");

        assertThat(busy.next()).isEqualTo(json("{'type':'complete','id':'2'}"));
        assertClosed(busy.next(), 1001, "stopping");
        sidecar.awaitExit();
        assertThat(sidecar.log()).doesNotContain("unfinished");
    }

    /** By way of the event loop, so that a long chain of sends does not become a deep stack. */
    private static Future<Void> sendLater(SocketUpstream.Subscribed operation, String event) {
        return Future.future(sent -> RecordingUpstream.VERTX.runOnContext(
                now -> operation.send("next", event).onComplete(sent)));
    }

    private TestSocket open(Map<String, String> headers) {
        TestSocket socket = new TestSocket(sidecar.port(), headers);
        opened.add(socket);
        return socket;
    }

    private TestSocket acknowledged() {
        TestSocket socket = open(Map.of());
        assertThat(socket.init(Map.of("authorization", BEARER))).isEqualTo(json("{'type':'connection_ack'}"));
        return socket;
    }

    private static void assertEnded(JsonNode message, String id, String code) {
        assertThat(Stream.of("/type", "/id", "/payload/0/extensions/code")
                        .map(at -> message.at(at).asText()))
                .containsExactly("error", id, code);
    }

    private static void assertClosed(JsonNode message, int code, String reason) {
        assertThat(message.path("code").asInt()).as(message.toString()).isEqualTo(code);
        assertThat(message.path("reason").asText()).contains(reason);
    }

    private static void assertUpgradeRefused(Map<String, String> headers, String protocol, int status) {
        assertThatThrownBy(() -> new TestSocket(sidecar.port(), headers, protocol))
                .cause()
                .isInstanceOfSatisfying(
                        WebSocketHandshakeException.class,
                        refused ->
                                assertThat(refused.getResponse().statusCode()).isEqualTo(status));
    }
}
