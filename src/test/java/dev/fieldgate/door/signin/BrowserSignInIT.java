package dev.fieldgate.door.signin;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Relay;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.identity.TestRealm;
import dev.fieldgate.json.Json;
import io.vertx.core.MultiMap;
import io.vertx.core.http.WebSocketClient;
import io.vertx.core.http.WebSocketConnectOptions;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Signs in at real Keycloak's login form. Keycloak is behind a relay, and down when the sidecar starts. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BrowserSignInIT {
    private static final String PING = "{\"query\":\"{ ping }\"}";
    private static final String APP = "https://app.example.com";
    private static final String EVIL = "https://evil.example.com";

    private final TestRealm realm = TestRealm.shared();
    private final Relay relay = new Relay(Keycloak.shared().url()).cut();
    private final RecordingUpstream upstream = new RecordingUpstream();
    private final int port = Ports.free();
    private final String origin = "http://127.0.0.1:" + port;
    private final RunningSidecar sidecar = new SidecarSetup()
            .keycloak()
            .set("port", port)
            .set("oidc.issuer", realm.through(relay))
            .set("sign-in.url", origin)
            .set("sign-in.origins", APP)
            .set("sign-in.client-id", "app")
            .set("sign-in.client-secret", TestRealm.SECRET)
            .set("sign-in.cookie-secret", "thirty-two characters, \\${not} a variable")
            .schema("type Query { ping: Boolean }")
            .policy("""
                    package authz

                    default decision := false

                    decision if {
                        input.identity.username == "tester"
                        not contains(json.marshal(input.request), "q_session")
                    }
                    """)
            .upstream(upstream.url())
            .launch();

    private CookieBrowser browser;
    private int statusBeforeKeycloak;

    @BeforeAll
    void startKeycloakLate() {
        await().atMost(Duration.ofMinutes(1))
                .ignoreExceptions()
                .until(() -> sidecar.admin("/q/health/live").status() == 200);
        statusBeforeKeycloak = new CookieBrowser().visit(sidecar.url()).status();
        relay.open();
        sidecar.awaitReady();
    }

    @BeforeEach
    void openBrowser() {
        browser = new CookieBrowser();
        upstream.reset();
    }

    @AfterAll
    void stop() {
        sidecar.close();
        upstream.close();
        relay.close();
    }

    @Test
    void aVisitIs503WhileKeycloakIsDown() {
        assertThat(statusBeforeKeycloak).isEqualTo(503);
    }

    @Test
    void onlyAPageVisitWithoutCredentialsGoesToTheLoginForm() {
        assertThat(browser.visit(sidecar.url()).header("location"))
                .startsWith(realm.through(relay))
                .contains("response_type=code", "code_challenge_method=S256", "nonce=");
        assertThat(post().status()).isEqualTo(401);
        assertThat(browser.send(HttpRequest.newBuilder(URI.create(sidecar.url() + "?query=%7Bping%7D")))
                        .status())
                .isEqualTo(401);
        assertThat(browser.visit(sidecar.url(), "authorization", "Bearer junk").status())
                .isEqualTo(401);
    }

    @Test
    void theUpstreamGetsTheBearerAndTheBodyButNotTheSession() {
        assertThat(browser.signIn(sidecar.url())).isEqualTo(sidecar.url());
        assertThat(browser.visit(sidecar.url()).body()).contains("You are signed in");
        assertThat(browser.setCookies)
                .filteredOn(cookie -> cookie.startsWith("q_session"))
                .isNotEmpty()
                .allSatisfy(cookie ->
                        assertThat(cookie).containsIgnoringCase("HttpOnly").contains("SameSite=Lax", "Path=/graphql"));

        browser.cookies.put("theme", "dark");
        String large = Json.object()
                .put("query", "{ ping }")
                .set("extensions", Json.object().put("pad", "x".repeat(500_000)))
                .toString();
        Reply reply = browser.send(sidecar.request(null, large), "origin", origin);
        assertThat(reply.body()).isEqualTo(RecordingUpstream.REPLY);
        assertThat(reply.header("cache-control")).isEqualTo("no-store");
        assertThat(upstream.only().json().at("/extensions/pad").asText()).hasSize(500_000);
        assertThat(upstream.only().headers().get("authorization")).startsWith("Bearer eyJ");
        // Whole cookies are compared, because Keycloak's have random values that may hold any short text.
        assertThat(upstream.only().headers().get("cookie").split("; "))
                .contains("theme=dark")
                .noneMatch(cookie -> cookie.startsWith("q_"));
        assertThat(post("origin", APP).status()).isEqualTo(200);
    }

    @Test
    void anotherSiteCannotSendAnOperationWithTheCookie() {
        browser.signIn(sidecar.url());
        String get = sidecar.url() + "?query=%7Bping%7D";
        assertThat(post("origin", EVIL).message()).contains("another site");
        assertThat(post("origin", "null").status()).isEqualTo(401);
        assertThat(browser.send(HttpRequest.newBuilder(URI.create(get)), "sec-fetch-site", "same-site")
                        .status())
                .isEqualTo(401);
        assertThat(browser.send(HttpRequest.newBuilder(URI.create(get))).status())
                .isEqualTo(401);
        assertThat(browser.visit(get, "sec-fetch-site", "cross-site").status()).isEqualTo(403);
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void aLinkWithAnOperationRunsOnlyAfterThePersonConfirmsIt() {
        String link = sidecar.url() + "?query=%7Bping%7D%23%3Cscript%3E";
        assertThat(browser.signIn(link)).isEqualTo(link);
        Reply page = browser.visit(link, "sec-fetch-site", "none");
        assertThat(page.body()).contains("{ping}#&lt;script&gt;", "href=\"?query=%7Bping%7D%23%3Cscript%3E\"");
        assertThat(page.header("content-security-policy")).contains("frame-ancestors 'none'");
        assertThat(upstream.received()).isEmpty();
        assertThat(browser.visit(link, "sec-fetch-site", "same-origin").body()).isEqualTo(RecordingUpstream.REPLY);
    }

    @Test
    void aForgedCallbackOrCookieGivesNoSessionAndLogsNothingOfIt() {
        CookieBrowser attacker = new CookieBrowser();
        String attackersCallback = attacker.logIn(attacker.visit(sidecar.url()).header("location"));
        browser.visit(sidecar.url());
        assertThat(browser.visit(attackersCallback).status()).isEqualTo(401);

        String state = browser.visit(sidecar.url()).header("location").replaceAll(".*&state=([^&]+).*", "$1");
        String denied = sidecar.url() + "/sign-in?error=x&error_description=forged-line&state=" + state;
        assertThat(browser.visit(denied).status()).isEqualTo(401);
        assertThat(browser.cookies.keySet()).noneMatch(name -> name.startsWith("q_session"));

        for (String name :
                List.of("q_session_fieldgate_chunk_1", "q_session_fieldgate_chunk_x", "q_session_fieldgate")) {
            browser.cookies.put(name, "forged");
            assertThat(post("origin", origin).message()).contains("session has ended");
        }
        browser.cookies.keySet().removeIf(name -> name.contains("chunk"));
        assertThat(browser.visit(sidecar.url()).status()).isEqualTo(302);
        assertThat(sidecar.log()).doesNotContain("forged", "eyJ");
    }

    @Test
    void tokensAreRenewedUntilThePersonSignsOutAtKeycloak() {
        realm.setTokenLifespan(8);
        try {
            browser.signIn(sidecar.url());
            assertThat(post().status()).isEqualTo(200);
            assertThat(post().status()).isEqualTo(200);
            assertThat(upstream.received())
                    .extracting(sent -> sent.headers().get("authorization"))
                    .doesNotHaveDuplicates();

            String renewed = upstream.received().get(1).headers().get("authorization");
            upstream.reset();
            relay.cut();
            assertThat(post().status()).isEqualTo(200);
            assertThat(upstream.only().headers().get("authorization")).isEqualTo(renewed);

            // A renewal on a connection that was just dropped fails at once, as above. One that hangs outlasts the
            // token.
            relay.freeze();
            eventually(() -> assertThat(post().code()).isEqualTo("IDENTITY_UNAVAILABLE"));
            relay.cut();
            assertThat(post().code()).isEqualTo("IDENTITY_UNAVAILABLE");
            relay.open();
            assertThat(post().status()).isEqualTo(200);

            realm.signEveryoneOut();
            eventually(() -> assertThat(post().message()).contains("session has ended"));
        } finally {
            relay.open();
            realm.setTokenLifespan(300);
        }
    }

    @Test
    void aRealBrowserSignsInAndAPageOnAnotherPortGetsNothingFromIt() {
        JsonNode seen = Unchecked.json(NodeProgram.run("sign-in.js", sidecar.url()));
        assertThat(seen.path("confirmed").toString()).isEqualTo(RecordingUpstream.REPLY);
        assertThat(seen.path("ownPost").asInt()).isEqualTo(200);
        assertThat(seen.path("linkTitle").asText()).isEqualTo("Run this operation?");
        assertThat(sidecar.auditText())
                .as("the other page's requests carried the cookie")
                .contains("another site");
        assertThat(upstream.received()).hasSize(2).noneMatch(sent -> (sent.uri() + sent.body()).contains("forged"));
    }

    @Test
    void theCookieOpensAWebSocketOnlyForOurOwnPages() {
        browser.signIn(sidecar.url());
        assertThat(subscribeFrom(EVIL)).startsWith("closed with 44");
        assertThat(upstream.received()).isEmpty();

        subscribeFrom(origin);
        MultiMap dialled = upstream.only().headers();
        assertThat(dialled.get("authorization")).startsWith("Bearer eyJ");
        assertThat(dialled.toString()).doesNotContain("q_session");
    }

    /** Sends one operation if the socket is accepted, and gives what came next. The upstream refuses every upgrade. */
    private String subscribeFrom(String page) {
        CompletableFuture<String> outcome = new CompletableFuture<>();
        WebSocketConnectOptions options = new WebSocketConnectOptions()
                .setHost("127.0.0.1")
                .setPort(port)
                .setURI("/graphql")
                .addSubProtocol("graphql-transport-ws")
                .addHeader("origin", page)
                .addHeader("cookie", browser.cookieHeader());
        WebSocketClient client = RecordingUpstream.VERTX.createWebSocketClient();
        client.connect(options).onFailure(outcome::completeExceptionally).onSuccess(socket -> {
            socket.closeHandler(closed -> outcome.complete("closed with " + socket.closeStatusCode()));
            socket.textMessageHandler(text -> {
                if (text.contains("connection_ack")) {
                    socket.writeTextMessage("{\"type\":\"subscribe\",\"id\":\"1\",\"payload\":" + PING + "}");
                } else {
                    outcome.complete(text);
                }
            });
            socket.writeTextMessage("{\"type\":\"connection_init\"}");
        });
        try {
            return Unchecked.get(() -> outcome.get(30, TimeUnit.SECONDS));
        } finally {
            client.close();
        }
    }

    private Reply post(String... headers) {
        return browser.send(sidecar.request(null, PING), headers);
    }
}
