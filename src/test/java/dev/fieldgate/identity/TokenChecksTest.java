package dev.fieldgate.identity;

import static dev.fieldgate.identity.SignedTokens.claims;
import static dev.fieldgate.identity.SignedTokens.rs256;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Pins what quarkus-oidc's verifier and our own rules accept, with static keys. */
class TokenChecksTest {
    private static final KeyPair EDWARDS = SignedTokens.keys("Ed25519", 255);

    @TempDir
    static Path folder;

    private static Callers callers;

    @BeforeAll
    static void start() throws IOException {
        Files.writeString(
                folder.resolve("keys.pem"),
                SignedTokens.pem(SignedTokens.RSA) + SignedTokens.pem(SignedTokens.EC) + SignedTokens.pem(EDWARDS));
        callers = with();
    }

    @AfterAll
    static void stop() {
        callers.close();
    }

    private static Callers with(String... more) {
        Stream<String> usual = Stream.of(
                "oidc.issuer=" + SignedTokens.ISSUER,
                "oidc.audience=fieldgate,second",
                "oidc.public-key=" + folder.resolve("keys.pem"),
                "oidc.hs256-secret=" + SignedTokens.SECRET);
        return new Callers(Stream.concat(usual, Stream.of(more)).toArray(String[]::new));
    }

    static Stream<Arguments> goodTokens() {
        return Stream.of(
                arguments("RS256", rs256(claims())),
                arguments("PS512", SignedTokens.bearer("PS512", SignedTokens.RSA.getPrivate(), claims())),
                arguments("ES256", SignedTokens.bearer("ES256", SignedTokens.EC.getPrivate(), claims())),
                arguments("EdDSA", SignedTokens.bearer("EdDSA", EDWARDS.getPrivate(), claims())),
                arguments("HS256", SignedTokens.hs256(SignedTokens.SECRET, claims())),
                arguments("a key id", rs256(claims(), "kid", "whatever")),
                arguments("a thumbprint", rs256(claims(), "x5t", "whatever")),
                arguments("an expiry in the year 9999", rs256(claims().put("exp", 253_402_300_799L))),
                arguments("at+jwt", rs256(claims(), "typ", "at+jwt")),
                arguments("Cognito's access token", rs256(claims().put("token_use", "access"))),
                arguments("a list of audiences", rs256(claims().set("aud", Json.strings(List.of("x", "second"))))),
                arguments("a lower-case scheme", rs256(claims()).replace("Bearer ", "bearer  ")));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("goodTokens")
    void aGoodTokenGivesItsIdentity(String name, String header) {
        Identity identity = callers.identify(header);
        assertThat(identity.subject()).isEqualTo("ada");
        assertThat(identity.issuer()).isEqualTo(SignedTokens.ISSUER);
    }

    static Stream<Arguments> badTokens() {
        String good = rs256(claims());
        String[] parts = good.split("\\.", -1);
        String unsigned = "Bearer " + SignedTokens.encode("{\"alg\":\"none\"}") + "." + parts[1] + ".";
        return Stream.of(
                arguments("expired", rs256(claims().put("exp", SignedTokens.in(-1)))),
                arguments("not valid yet", rs256(claims().put("nbf", SignedTokens.in(60)))),
                arguments("no expiry", rs256(claims().without("exp"))),
                arguments("no expiry", rs256(claims().putNull("exp"))),
                arguments("no expiry", SignedTokens.hs256(SignedTokens.SECRET, claims().without("exp"))),
                arguments("not a number", rs256(claims().put("exp", "never"))),
                arguments("wrong type", rs256(claims().put("iat", "now"))),
                arguments("audience", rs256(claims().put("aud", "another"))),
                arguments("audience", rs256(claims().without("aud"))),
                arguments("audience", SignedTokens.hs256(SignedTokens.SECRET, claims().put("aud", "another"))),
                arguments("issuer", rs256(claims().put("iss", SignedTokens.ISSUER + "/"))),
                arguments("issuer", rs256(claims().without("iss"))),
                arguments("access token", rs256(claims().put("typ", "ID"))),
                arguments("access token", rs256(claims().put("typ", "Refresh"))),
                arguments("access token", rs256(claims().put("token_use", "id"))),
                arguments("access token", rs256(claims(), "typ", "logout+jwt")),
                arguments(
                        "bound to a key",
                        rs256(claims().set("cnf", Json.object().put("jkt", "x")))),
                arguments("algorithm", unsigned),
                arguments("signature", SignedTokens.hs256(SignedTokens.pem(SignedTokens.RSA), claims())),
                arguments(
                        "signature",
                        SignedTokens.bearer(
                                "ES256", SignedTokens.keys("EC", 256).getPrivate(), claims())),
                arguments(
                        "signature",
                        parts[0] + "." + SignedTokens.encode(claims().put("sub", "root")) + "." + parts[2]),
                arguments("signature", parts[0] + "." + parts[1] + "."),
                arguments("signature", good + "=="),
                arguments("each name once", rs256(claims().toString().replace("{", "{\"sub\":\"root\","))),
                arguments("not a JWT", "Bearer opaque"),
                arguments("not a JWT", good + ".more"),
                arguments("characters", good + ", " + good),
                arguments("empty", "Bearer "),
                arguments("empty", ""),
                arguments("32 KiB", "Bearer " + "a".repeat(40_000)),
                arguments("must read", good.substring("Bearer ".length())),
                arguments("scheme", "Digest abc"),
                arguments("oidc.basic", Callers.basic("id", "secret")));
    }

    @ParameterizedTest(name = "{index}: {0}")
    @MethodSource("badTokens")
    void aBadTokenIsRefusedWithItsReason(String reason, String header) {
        callers.assertUnauthenticated(header, reason);
    }

    @Test
    void aFloodOfBadTokensLogsNothing() {
        List<LogRecord> records = new CopyOnWriteArrayList<>();
        StreamHandler recorder = new StreamHandler(OutputStream.nullOutputStream(), new SimpleFormatter()) {
            @Override
            public synchronized void publish(LogRecord record) {
                records.add(record);
            }
        };
        java.util.logging.Logger root = java.util.logging.Logger.getLogger("");
        root.addHandler(recorder);
        try {
            badTokens().forEach(bad -> callers.refusal((String) bad.get()[1]));
            Logger.getLogger("io.quarkus.oidc").info("the recorder hears this");
        } finally {
            root.removeHandler(recorder);
        }
        assertThat(records)
                .filteredOn(record -> record.getLevel().intValue() >= Level.INFO.intValue())
                .hasSize(1);
    }

    @Test
    void noChangedLetterLeavesATokenValidOrCausesAnotherError() {
        Random random = new Random(5);
        String good = rs256(claims());
        for (int i = 0; i < 600; i++) {
            StringBuilder changed = new StringBuilder(good);
            int at = i == 0 ? good.length() - 1 : random.nextInt("Bearer ".length(), good.length());
            changed.setCharAt(at, (char) (good.charAt(at) ^ (1 << random.nextInt(7))));
            callers.assertUnauthenticated(changed.toString(), "The");
        }
    }

    @Test
    void aTokenIsVerifiedOnceAndItsIdentityEndsWithIt() {
        try (Callers own = with()) {
            String header = rs256(claims().put("exp", SignedTokens.in(5)));
            Identity first = own.identify(header);
            Future<Identity> again = own.authenticator.identify(
                    MultiMap.caseInsensitiveMultiMap().add("authorization", header));
            assertThat(again.result()).isSameAs(first);
            await().until(() -> !Instant.now().isBefore(first.expiresAt()));
            own.assertUnauthenticated(header, "expired");
        }
    }

    @Test
    void theCacheStaysWithinItsSize() {
        try (Callers own = with("identity.cache-size=16KiB")) {
            IntStream.range(0, 200)
                    .forEach(i -> own.identify(SignedTokens.hs256(SignedTokens.SECRET, claims().put("jti", "t" + i))));
            assertThat(own.meters.get("fieldgate.cache.bytes").gauge().value()).isBetween(1000d, 16_384d);
        }
    }

    @Test
    void onlyARequestWithNoCredentialsIsAnonymous() {
        MultiMap none = MultiMap.caseInsensitiveMultiMap();
        assertThat(Callers.refusal(callers.send(none)).headers())
                .containsEntry("WWW-Authenticate", "Bearer realm=\"fieldgate\"");
        try (Callers open = new Callers("anonymous=true")) {
            assertThat(open.authenticator.ready()).isTrue();
            assertThat(Futures.await(open.send(none))).isSameAs(Identity.ANONYMOUS);
            open.assertUnauthenticated(rs256(claims()), "issuer");
            open.assertUnauthenticated("", "empty");
        }
    }

    @Test
    void aRepeatedHeaderIsRefusedEvenWhenItsTokenIsCached() {
        String good = rs256(claims());
        callers.identify(good);
        MultiMap twice =
                MultiMap.caseInsensitiveMultiMap().add("authorization", good).add("Authorization", good);
        assertThat(Callers.refusal(callers.send(twice)).message()).contains("only once");
    }

    @Test
    void anotherHeaderCanCarryTheTokenWithOrWithoutAScheme() {
        try (Callers own = with("identity.token-header=X-Token")) {
            String good = rs256(claims());
            for (String value : List.of(good, good.substring("Bearer ".length()))) {
                assertThat(Futures.await(own.send(
                                        MultiMap.caseInsensitiveMultiMap().add("x-token", value)))
                                .subject())
                        .isEqualTo("ada");
            }
            own.assertUnauthenticated(good, "x-token header");
        }
    }

    @Test
    void eachIssuerHasItsOwnKeysAudienceAndTokenType() {
        String secret = "the partner's own secret, long enough";
        try (Callers own = with(
                "oidc.token-type=at-jwt",
                "oidc.issuers.partner.issuer=partner",
                "oidc.issuers.partner.audience=partner-api",
                "oidc.issuers.partner.token-type=bearer",
                "oidc.issuers.partner.hs256-secret=" + secret)) {
            ObjectNode partner =
                    claims().put("iss", "partner").put("aud", "partner-api").put("typ", "Bearer");
            assertThat(own.identify(SignedTokens.hs256(secret, partner)).issuer())
                    .isEqualTo("partner");
            assertThat(own.identify(rs256(claims(), "typ", "at+jwt")).issuer()).isEqualTo(SignedTokens.ISSUER);
            own.assertUnauthenticated(rs256(claims()), "access token");
            own.assertUnauthenticated(SignedTokens.hs256(SignedTokens.SECRET, partner), "signature");
            own.assertUnauthenticated(rs256(partner), "signature");
            own.assertUnauthenticated(
                    SignedTokens.hs256(secret, partner.deepCopy().put("aud", "fieldgate")), "audience");
            own.assertUnauthenticated(
                    SignedTokens.hs256(secret, partner.deepCopy().without("typ")), "access token");
        }
    }

    @Test
    void theAudienceTypeAndClockChecksCanBeLoosened() {
        try (Callers own = with("oidc.audience=any", "oidc.token-type=any", "oidc.clock-skew-seconds=60")) {
            ObjectNode odd = claims().put("aud", "another")
                    .put("typ", "JWT")
                    .put("exp", SignedTokens.in(-5))
                    .put("nbf", SignedTokens.in(-9));
            assertThat(own.identify(rs256(odd)).expiresAt()).isAfter(Instant.now());
            assertThat(own.identify(SignedTokens.hs256(SignedTokens.SECRET, odd))
                            .subject())
                    .isEqualTo("ada");
            own.assertUnauthenticated(rs256(odd.put("exp", SignedTokens.in(-61))), "expired");
        }
    }

    @Test
    void claimsKeepEveryDigitAndGiveRolesScopesAndClient() throws IOException {
        ObjectNode claims = claims().setAll((ObjectNode) Json.read("""
                {"client_id": "app", "clientId": "old", "preferred_username": "Åda", "scope": "read  write", "scp": ["mail"],
                 "realm_access": {"roles": ["staff"]}, "resource_access": {"my.shop": {"roles": ["clerk", {}]}},
                 "https://example.com/roles": ["owner"], "limit": 0.10000000000000000001}"""));
        Identity identity = callers.identify(rs256(claims));
        assertThat(identity.claims()).hasToString(claims.toString());
        assertThat(identity.client()).isEqualTo("app");
        assertThat(identity.username()).isEqualTo("Åda");
        assertThat(identity.roles()).containsExactly("staff", "my.shop:clerk");
        assertThat(identity.scopes()).containsExactly("read", "write", "mail");
        try (Callers own = with("oidc.claims.roles=https://example.com/roles,missing.path")) {
            assertThat(own.identify(rs256(claims)).roles()).containsExactly("owner");
        }
    }

    @Test
    void aKeyFileMayBeAJwks() throws IOException {
        Path file = Files.writeString(
                folder.resolve("keys.json"), SignedTokens.jwks(SignedTokens.jwk(SignedTokens.RSA, "one")));
        try (Callers own = with("oidc.public-key=" + file)) {
            assertThat(own.identify(rs256(claims(), "kid", "one")).subject()).isEqualTo("ada");
            own.assertUnauthenticated(rs256(claims(), "kid", "two"), "signature");
        }
    }

    static Stream<Arguments> badKeyFiles() {
        return Stream.of(
                arguments("no PUBLIC KEY", "hello"),
                arguments("2048 bits", SignedTokens.pem(SignedTokens.keys("RSA", 1024))),
                arguments("PRIVATE KEY block", SignedTokens.pem(SignedTokens.EC).replace("PUBLIC", "PRIVATE")),
                arguments("not valid JSON", "{"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("badKeyFiles")
    void aKeyFileThatCannotBeUsedStopsTheStart(String reason, String text) throws IOException {
        Path file = Files.writeString(folder.resolve("bad.pem"), text);
        assertThatThrownBy(() -> with("oidc.public-key=" + file))
                .isInstanceOf(SetupException.class)
                .hasMessageContainingAll(file.toString(), reason);
    }
}
