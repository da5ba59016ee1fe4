package dev.fieldgate.identity;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import io.vertx.core.MultiMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** One sidecar with four issuers: two realms by their keys, one by introspection, and a static key. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class IdentitySourcesIT {
    /** Shows the upstream what the policy saw. */
    private static final String POLICY = """
            package authz

            decision := {"allow": true, "headers": {
                "x-identity": json.marshal(input.identity),
                "x-headers": json.marshal(input.request.http.headers),
            }}
            """;

    private final Keycloak keycloak = Keycloak.shared();
    private final TestRealm people = TestRealm.shared();
    private final TestRealm revocable = new TestRealm();
    private final RecordingUpstream upstream = new RecordingUpstream();
    private final RunningSidecar sidecar = new SidecarSetup()
            .keycloak()
            .set("oidc.basic", true)
            .set("oidc.issuers.people.issuer", people.issuer())
            .set("oidc.issuers.people.audience", "fieldgate")
            .set("oidc.issuers.revocable.issuer", revocable.issuer())
            .set("oidc.issuers.revocable.audience", "fieldgate")
            .set("oidc.issuers.revocable.introspection.client-id", "fieldgate")
            .set("oidc.issuers.revocable.introspection.client-secret", TestRealm.SECRET)
            .set("oidc.issuers.revocable.introspection.cache", "1s")
            .set("oidc.issuers.fixed.issuer", SignedTokens.ISSUER)
            .set("oidc.issuers.fixed.audience", "fixed-api")
            .set("oidc.issuers.fixed.public-key", "key.pem")
            .file("key.pem", SignedTokens.pem(SignedTokens.RSA))
            .set("policy.headers", "x-identity,x-headers")
            .schema("type Query { ping: Boolean }")
            .policy(POLICY)
            .upstream(upstream.url())
            .start();

    @AfterAll
    void stop() {
        sidecar.close();
        upstream.close();
        revocable.close();
    }

    @Test
    void aClientsTokenGivesTheContractsIdentity() {
        JsonNode identity = identityOf("Bearer " + keycloak.token("kong_id"));
        assertThat(identity.path("authenticated").booleanValue()).isTrue();
        assertThat(identity.path("issuer").asText()).isEqualTo(keycloak.issuer());
        assertThat(identity.path("client").asText()).isEqualTo("kong_id");
        assertThat(identity.path("username").asText()).isEqualTo("service-account-kong_id");
        assertThat(identity.path("subject")).isEqualTo(identity.at("/claims/sub"));
        assertThat(identity.path("roles").valueStream().map(JsonNode::asText))
                .contains("default-roles-kong", "account:view-profile");
        assertThat(identity.path("scopes").valueStream().map(JsonNode::asText)).contains("profile");
    }

    @Test
    void idAndRefreshTokensAre401AndATokenWithNoRolesGetsADecision() {
        JsonNode tokens = people.personsTokens();
        assertThat(Jwt.parse(tokens.path("id_token").asText())
                        .claims()
                        .path("aud")
                        .toString())
                .contains("fieldgate");
        assertRefused("Bearer " + tokens.path("id_token").asText(), "not an access token");
        assertRefused("Bearer " + tokens.path("refresh_token").asText(), "not an access token");
        assertThat(identityOf("Bearer " + tokens.path("access_token").asText()).path("roles"))
                .isEqualTo(Json.array());
    }

    @Test
    void theSameClientNameUnderAnotherIssuerIsAnotherCaller() {
        ObjectNode claims = SignedTokens.claims().put("azp", "kong_id").put("aud", "fixed-api");
        assertThat(identityOf(SignedTokens.rs256(claims)).path("issuer").asText())
                .isEqualTo(SignedTokens.ISSUER);
        assertRefused(SignedTokens.rs256(claims.put("aud", "fieldgate")), "audience");
        assertRefused(SignedTokens.rs256(claims.put("iss", keycloak.issuer())), "not signed by");
        assertRefused("Bearer " + people.token("stranger"), "audience");
    }

    @Test
    void afterABasicExchangeEveryoneSeesTheBearerAndNobodyTheSecret() {
        String basic = Callers.basic("kong_id", "kong_secret");
        JsonNode identity = identityOf(basic);
        MultiMap sent = upstream.only().headers();
        String bearer = sent.get("authorization");
        assertThat(Unchecked.json(sent.get("x-headers")).path("authorization").asText())
                .isEqualTo(bearer)
                .startsWith("Bearer ");
        assertThat(identityOf(bearer)).isEqualTo(identity);
        assertRefused(Callers.basic("kong_id", "kong_secret2"), "did not accept");
        assertThat(sent + sidecar.log() + sidecar.auditText()).doesNotContain("kong_secret", basic.substring(6, 26));
        assertThat(sidecar.log() + sidecar.auditText()).doesNotContain("eyJ");
    }

    @Test
    void aRevokedTokenStopsWorkingWhereItIsIntrospected() {
        String token = revocable.token("lightweight");
        assertThat(identityOf("Bearer " + token).path("client").asText()).isEqualTo("lightweight");
        revocable.revoke("lightweight", token);
        eventually(() -> assertRefused("Bearer " + token, "not active"));
        assertRefused("Bearer made-up", "not active");
    }

    private Reply send(String authorization) {
        upstream.reset();
        return Reply.to(sidecar.request(null, "{\"query\":\"{ ping }\"}").header("authorization", authorization));
    }

    private JsonNode identityOf(String authorization) {
        assertThat(send(authorization).body()).isEqualTo(RecordingUpstream.REPLY);
        return Unchecked.json(upstream.only().headers().get("x-identity"));
    }

    private void assertRefused(String authorization, String reason) {
        Reply reply = send(authorization);
        assertThat(reply.message()).contains(reason);
        assertThat(reply.status()).isEqualTo(401);
        assertThat(reply.header("www-authenticate")).startsWith("Bearer");
        assertThat(upstream.received()).isEmpty();
    }
}
