package dev.fieldgate.identity;

import static dev.fieldgate.identity.SignedTokens.claims;
import static dev.fieldgate.identity.SignedTokens.jwk;
import static dev.fieldgate.identity.SignedTokens.jwks;
import static dev.fieldgate.identity.SignedTokens.rs256;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import java.security.KeyPair;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProviderFaultsTest {
    private static final String DISCOVERY = "/.well-known/openid-configuration";

    private final StandInProvider provider = new StandInProvider();
    private Callers callers;

    @AfterEach
    void stop() {
        callers.close();
        provider.close();
    }

    private void start(String... more) {
        Stream<String> usual = Stream.of("oidc.issuer=" + SignedTokens.ISSUER, "oidc.audience=fieldgate");
        callers = new Callers(Stream.concat(usual, Stream.of(more))
                .map(line -> line.replace("URL", provider.url()))
                .toArray(String[]::new));
    }

    private void startIntrospecting(String... more) {
        Stream<String> usual = Stream.of(
                "oidc.introspection.url=URL/ask",
                "oidc.introspection.client-id=me",
                "oidc.introspection.client-secret=s");
        start(Stream.concat(usual, Stream.of(more)).toArray(String[]::new));
    }

    @Test
    void aBrokenKeySetKeepsTheKnownKeysAndAnEmptyOneEndsThem() {
        provider.reply("/keys", 200, jwks(jwk(SignedTokens.RSA, "one")));
        start("oidc.jwks-url=URL/keys");
        String known = rs256(claims(), "kid", "one");
        callers.identify(known);

        provider.reply("/keys", 200, "{\"error\":\"try later\"}");
        assertThat(callers.refusal(rs256(claims(), "kid", "two")).code()).isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
        assertThat(callers.identify(rs256(claims().put("sub", "new"), "kid", "one"))
                        .subject())
                .isEqualTo("new");
        assertThat(callers.authenticator.ready()).isTrue();

        provider.reply("/keys", 200, jwks());
        callers.refusal(rs256(claims(), "kid", "two"));
        assertThat(callers.authenticator.ready()).isFalse();
        assertThat(callers.refusal(known).code()).isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
    }

    @Test
    void keysForEncryptionWeakKeysAndUnknownKindsAreLeftOut() {
        KeyPair weak = SignedTokens.keys("RSA", 1024);
        provider.reply(
                "/keys",
                200,
                jwks(
                        Json.object().put("kty", "future"),
                        Json.object().put("kty", "oct").put("k", SignedTokens.encode(SignedTokens.SECRET)),
                        jwk(weak, "weak"),
                        jwk(SignedTokens.RSA, "enc").put("use", "enc"),
                        jwk(SignedTokens.RSA, "pss").put("alg", "PS256"),
                        jwk(SignedTokens.EC, "good")));
        start("oidc.jwks-url=URL/keys");
        assertThat(callers.identify(SignedTokens.bearer("ES256", SignedTokens.EC.getPrivate(), claims()))
                        .subject())
                .isEqualTo("ada");
        Stream.of(
                        SignedTokens.bearer("RS256", weak.getPrivate(), claims(), "kid", "weak"),
                        SignedTokens.hs256(SignedTokens.SECRET, claims()),
                        rs256(claims(), "kid", "enc"),
                        rs256(claims(), "kid", "pss"))
                .map(callers::send)
                .toList()
                .forEach(answer -> assertThat(Callers.refusal(answer).code()).isEqualTo(ErrorCode.UNAUTHENTICATED));
    }

    @Test
    void aDiscoveryDocumentOfAnotherIssuerIsNotBelieved() {
        provider.reply(
                DISCOVERY,
                200,
                Json.object().put("issuer", "https://other.test").put("jwks_uri", provider.url() + "/keys"));
        provider.reply("/keys", 200, jwks(jwk(SignedTokens.RSA, "one")));
        start("oidc.issuer=URL");
        assertThat(callers.refusal(rs256(claims().put("iss", provider.url()))).code())
                .isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
        assertThat(provider.requests()).isNotEmpty().allMatch(request -> request.contains(DISCOVERY));
    }

    @ParameterizedTest(name = "{0} for {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            401 | 200 | {"active": false, "aud": "fieldgate"}
            401 | 200 | {"active": true}
            401 | 200 | {"active": true, "aud": ["another"]}
            401 | 200 | {"active": true, "aud": "fieldgate", "iss": "another"}
            401 | 200 | {"active": true, "aud": "fieldgate", "exp": 1}
            401 | 200 | {"active": true, "aud": "fieldgate", "token_use": "refresh_token"}
            503 | 200 | {"active": "true", "aud": "fieldgate"}
            503 | 200 | <html>
            503 | 200 | []
            503 | 401 | {"error": "invalid_client"}
            503 | 302 | {"active": true, "aud": "fieldgate"}
            """)
    void onlyAnActiveAccessTokenForUsPassesIntrospection(int expected, int status, String body) {
        provider.reply("/ask", status, body);
        startIntrospecting();
        assertThat(callers.refusal("Bearer opaque").status()).isEqualTo(expected);
    }

    @Test
    void anOpaqueTokenIsAskedAboutOnceAndAStrangersJwtNever() {
        provider.reply(
                "/ask",
                200,
                claims().put("active", true).put("token_type", "Bearer").put("client_id", "app"));
        startIntrospecting();
        List<Future<Identity>> answers =
                Stream.generate(() -> callers.send("Bearer opaque")).limit(50).toList();
        assertThat(Futures.await(Futures.all(answers)))
                .allMatch(identity -> identity.client().equals("app"));
        callers.assertUnauthenticated(rs256(claims().put("iss", "stranger")), "issuer");
        assertThat(provider.requests()).containsExactly("POST /ask " + Callers.basic("me", "s"));
    }

    @Test
    void aHungProviderFillsABoundedQueueThatEmptiesAgain() {
        startIntrospecting("identity.queue=3", "oidc.timeout=4s");
        List<Future<Identity>> answers = IntStream.range(0, 5)
                .mapToObj(i -> callers.send("Bearer t" + i))
                .toList();
        assertThat(answers.stream().map(answer -> Callers.refusal(answer).code()))
                .containsOnly(ErrorCode.IDENTITY_UNAVAILABLE, ErrorCode.OVERLOADED)
                .filteredOn(ErrorCode.OVERLOADED::equals)
                .hasSize(2);
        provider.reply("/ask", 200, claims().put("active", true));
        assertThat(callers.identify("Bearer t0").subject()).isEqualTo("ada");
    }

    @ParameterizedTest(name = "{0} for {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            401 | 401 | no
            401 | 403 | no
            401 | 200 | {"sub": "ada", "valid": false}
            401 | 200 | {"sub": "ada", "active": "no"}
            401 | 200 | {"sub": "ada", "exp": 1}
            503 | 200 | {"error": "unknown token"}
            503 | 200 | true
            503 | 404 | {"sub": "ada"}
            503 | 500 | {"sub": "ada"}
            """)
    void anAuthServiceMustNameSomebodyWithStatus200(int expected, int status, String body) {
        provider.reply("/validate", status, body);
        start("oidc.hs256-secret=" + SignedTokens.SECRET, "auth-service.url=URL/validate");
        assertThat(callers.refusal("raw-token").status()).isEqualTo(expected);
    }

    @Test
    void anAuthServiceGetsOnlyTheTokensThatNoIssuerClaims() {
        provider.reply("/validate", 200, "{\"user\": {\"id\": 7}, \"roles\": [\"agent\"]}");
        start(
                "oidc.hs256-secret=" + SignedTokens.SECRET,
                "auth-service.url=URL/validate",
                "auth-service.method=post",
                "auth-service.claims.subject=user.id");
        Identity identity = callers.identify("Bearer own-token");
        assertThat(List.of(identity.issuer(), identity.subject(), identity.roles()))
                .containsExactly("auth-service", "7", List.of("agent"));
        callers.assertUnauthenticated(SignedTokens.hs256("not the secret", claims()), "signature");
        assertThat(provider.requests()).containsExactly("POST /validate Bearer own-token");
    }
}
