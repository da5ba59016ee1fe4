package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.json.Json;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An issuer with a private authority that demands a client certificate. One certificate plays every part. */
class IssuerTlsIT {
    private static final String DISCOVERY = "/.well-known/openid-configuration";

    @TempDir
    static Path folder;

    private static String certificate;
    private static String key;

    private final StandInProvider provider = new StandInProvider(new HttpServerOptions()
            .setSsl(true)
            .setClientAuth(ClientAuth.REQUIRED)
            .setTrustOptions(new PemTrustOptions().addCertPath(certificate))
            .setKeyCertOptions(new PemKeyCertOptions().setCertPath(certificate).setKeyPath(key)));
    private final ObjectNode document = Json.object()
            .put("issuer", provider.url())
            .put("jwks_uri", provider.url() + "/keys")
            .put("token_endpoint", provider.url() + "/token")
            .put("authorization_endpoint", provider.url() + "/login");
    private final String bearer = SignedTokens.rs256(SignedTokens.claims().put("iss", provider.url()), "kid", "one");

    @BeforeAll
    static void makeCertificate() throws Exception {
        Path store = folder.resolve("store.p12");
        List<String> keytool = new ArrayList<>(
                List.of(System.getProperty("java.home") + "/bin/keytool", "-keystore", store.toString()));
        keytool.addAll(
                List.of("-genkeypair -alias a -keyalg EC -storepass password -dname CN=localhost -ext san=dns:localhost"
                        .split(" ", -1)));
        assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
        KeyStore made = KeyStore.getInstance(store.toFile(), "password".toCharArray());
        certificate = pem("CERTIFICATE", made.getCertificate("a").getEncoded());
        key = pem("PRIVATE KEY", made.getKey("a", "password".toCharArray()).getEncoded());
    }

    @BeforeEach
    void publish() {
        provider.reply(DISCOVERY, 200, document);
        provider.reply("/keys", 200, SignedTokens.jwks(SignedTokens.jwk(SignedTokens.RSA, "one")));
    }

    @AfterEach
    void stop() {
        provider.close();
    }

    @Test
    void tokensAndSignInBothUseTheConfiguredCertificates() {
        try (RecordingUpstream upstream = new RecordingUpstream();
                RunningSidecar sidecar = new SidecarSetup()
                        .set("oidc.hs256-secret", null)
                        .set("oidc.issuer", provider.url())
                        .set("oidc.tls.ca", certificate)
                        .set("oidc.tls.cert", certificate)
                        .set("oidc.tls.key", key)
                        .set("sign-in.url", "https://api.example.com")
                        .set("sign-in.client-id", "public-client")
                        .set("sign-in.scopes", "email,offline_access")
                        .set("sign-in.cookie-secret", SignedTokens.SECRET)
                        .policy(SidecarSetup.ALLOW_ALL)
                        .upstream(upstream.url())
                        .start()) {
            assertThat(sidecar.query(bearer.substring("Bearer ".length()), "{ __typename }")
                            .status())
                    .isEqualTo(200);
            Reply visit =
                    Reply.to(HttpRequest.newBuilder(URI.create(sidecar.url())).header("accept", "text/html"));
            assertThat(visit.header("location"))
                    .startsWith(provider.url() + "/login")
                    .contains("offline_access", URLEncoder.encode("https://api.example.com/graphql/sign-in", UTF_8));
            assertThat(visit.header("set-cookie")).contains("; Secure");
        }
    }

    @Test
    void anIssuerWhoseCertificateIsNotTrustedGivesNoKeys() {
        try (Callers callers = callers("oidc.tls.ca=")) {
            assertThat(callers.refusal(bearer).code()).isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
            assertThat(provider.requests()).isEmpty();
        }
    }

    @Test
    void aDocumentReadOverTlsMayNotPointToPlainHttp() {
        try (StandInProvider plain = new StandInProvider()) {
            provider.reply(DISCOVERY, 200, document.put("jwks_uri", plain.url() + "/keys"));
            try (Callers callers = callers("oidc.tls.ca=" + certificate)) {
                assertThat(callers.refusal(bearer).code()).isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
            }
            assertThat(provider.requests()).isNotEmpty();
            assertThat(plain.requests()).isEmpty();
        }
    }

    private Callers callers(String authority) {
        return new Callers(
                "oidc.issuer=" + provider.url(),
                "oidc.audience=fieldgate",
                "oidc.tls.cert=" + certificate,
                "oidc.tls.key=" + key,
                authority);
    }

    private static String pem(String label, byte[] der) throws IOException {
        String text = "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(label, Base64.getMimeEncoder().encodeToString(der));
        return Files.writeString(folder.resolve(label.replace(' ', '-') + ".pem"), text)
                .toString();
    }
}
