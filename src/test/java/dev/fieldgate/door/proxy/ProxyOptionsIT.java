package dev.fieldgate.door.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.clients.SocketUpstream;
import dev.fieldgate.clients.TestSocket;
import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SelfSigned;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.net.PemTrustOptions;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Forwarding with the options on: TLS on both sides, trusted proxies, a stripped token, and a dry run. */
class ProxyOptionsIT {
    private static final String TOKEN = Tokens.of("app");
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().sslContext(SelfSigned.trusting()).build();

    private static RecordingUpstream upstream;
    private static EmbeddedSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream(SelfSigned.server()
                .setClientAuth(ClientAuth.REQUIRED)
                .setTrustOptions(new PemTrustOptions().addCertPath(SelfSigned.CERTIFICATE)));
        sidecar = new EmbeddedSidecar(withClientCertificate()
                .set("upstream.tls.ca", SelfSigned.CERTIFICATE)
                .set("upstream.strip-token", true)
                .set("tls.cert", SelfSigned.CERTIFICATE)
                .set("tls.key", SelfSigned.KEY)
                .set("trusted-proxies", "127.0.0.1, 198.51.100.0/24, 2001:db8:1::/48")
                .set("cors.origins", "*")
                .set("mode", "dry-run"));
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
    void aRequestCrossesTlsOnBothSidesAndLeavesItsTokenBehind() {
        Reply reply = send(sidecar.request(TOKEN, "{ hello }").header("origin", "https://any.example.com"));

        assertThat(reply.body()).isEqualTo(RecordingUpstream.REPLY);
        assertThat(reply.header("access-control-allow-origin")).isEqualTo("*");
        assertThat(upstream.only().headers().get("x-forwarded-proto")).isEqualTo("https");
        assertThat(upstream.only().headers().toString()).doesNotContain(TOKEN);
    }

    @Test
    void anUpstreamWithAnUnknownAuthorityOrAnotherNameGetsNothing() {
        SidecarSetup otherName = withClientCertificate()
                .set("upstream.tls.ca", SelfSigned.CERTIFICATE)
                .upstream(upstream.url().replace("localhost", "127.0.0.1"));
        for (SidecarSetup setup : List.of(withClientCertificate(), otherName)) {
            try (EmbeddedSidecar wary = new EmbeddedSidecar(setup)) {
                assertThat(wary.query(TOKEN, "{ hello }").code()).isEqualTo("UPSTREAM_UNAVAILABLE");
            }
        }
        assertThat(upstream.received()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"localhost, next", "127.0.0.1, error"})
    void aSocketReachesATlsUpstreamOnlyUnderItsCertificatesName(String host, String answer) {
        try (SocketUpstream sockets = new SocketUpstream(SelfSigned.server());
                EmbeddedSidecar dialling = new EmbeddedSidecar(new SidecarSetup()
                        .upstream(upstream.url())
                        .set("upstream.tls.ca", SelfSigned.CERTIFICATE)
                        .set("upstream.websocket-url", sockets.url().replace("ws://127.0.0.1", "wss://" + host)));
                TestSocket socket = new TestSocket(dialling.port(), Map.of("authorization", "Bearer " + TOKEN))) {
            socket.init(Map.of());

            assertThat(socket.subscribe("1", "{ hello }").next().path("type").asText())
                    .isEqualTo(answer);
            assertThat(sockets.subscribed()).hasSize(answer.equals("next") ? 1 : 0);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            192.0.2.1                              | 192.0.2.1
            192.0.2.9, 192.0.2.1, 198.51.100.7     | 192.0.2.1
            192.0.2.1:4711, 198.51.100.7:80        | 192.0.2.1
            2001:db8::1, 2001:db8:1::1             | 2001:db8::1
            [2001:db8::1]:4711                     | 2001:db8::1
            [2001:db8::1]                          | 2001:db8::1
            192.0.2.9, unknown, 198.51.100.7       | 198.51.100.7
            localhost                              | 127.0.0.1
            """)
    void theClientIsTheNearestAddressThatIsNotATrustedProxy(String forwardedFor, String client) {
        Reply reply = send(sidecar.request(TOKEN, "{ hello }").header("x-forwarded-for", forwardedFor));

        assertThat(upstream.only().headers().getAll("x-forwarded-for")).containsExactly(client);
        assertThat(sidecar.audit(reply).path("client_ip").asText()).isEqualTo(client);
    }

    @ParameterizedTest
    @CsvSource({
        "api.example.com, '', api.example.com, 443",
        "api.example.com, 8443, api.example.com:8443, 8443",
        "api.example.com:444, 8443, api.example.com:444, 444",
        "api.example.com, 99999, api.example.com, 443"
    })
    void aTrustedProxysHostAndPortAreKept(String host, String port, String forwardedHost, String forwardedPort) {
        send(sidecar.request(TOKEN, "{ hello }")
                .header("x-forwarded-host", host)
                .header("x-forwarded-port", port));

        assertThat(upstream.only().headers().get("x-forwarded-host")).isEqualTo(forwardedHost);
        assertThat(upstream.only().headers().get("x-forwarded-port")).isEqualTo(forwardedPort);
    }

    @Test
    void aDryRunForwardsWhatThePolicyRefusesAndRecordsWhy() {
        Reply reply = send(sidecar.request(TOKEN, "{ hello payroll }"));

        assertThat(reply.body()).isEqualTo(RecordingUpstream.REPLY);
        assertThat(upstream.only().json().path("query").asText()).contains("payroll");
        assertThat(sidecar.audit(reply).path("verdict").asText()).isEqualTo("would-deny");
        assertThat(sidecar.audit(reply).at("/reasons/0").asText()).contains("Query.payroll");
    }

    @Test
    void aDryRunStillRefusesStrangersAndInvalidOperations() {
        assertThat(send(sidecar.request(null, "{ hello }")).status()).isEqualTo(401);
        assertThat(send(sidecar.request(TOKEN, "{ nothing }")).status()).isEqualTo(400);
        assertThat(upstream.received()).isEmpty();
    }

    private static SidecarSetup withClientCertificate() {
        return new SidecarSetup()
                .upstream(upstream.url())
                .set("upstream.tls.cert", SelfSigned.CERTIFICATE)
                .set("upstream.tls.key", SelfSigned.KEY);
    }

    private static Reply send(HttpRequest.Builder request) {
        HttpResponse<String> response = Unchecked.get(() ->
                CLIENT.send(request.timeout(Duration.ofSeconds(30)).build(), HttpResponse.BodyHandlers.ofString()));
        return new Reply(response.statusCode(), response.headers(), response.body());
    }
}
