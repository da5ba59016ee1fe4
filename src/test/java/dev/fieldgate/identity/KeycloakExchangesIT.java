package dev.fieldgate.identity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.Relay;
import dev.fieldgate.work.Futures;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Basic and introspection against real Keycloak, with a relay in front of it that counts and cuts. */
class KeycloakExchangesIT {
    private final TestRealm realm = TestRealm.shared();
    private final Relay relay = new Relay(Keycloak.shared().url());
    private final String issuer = realm.through(relay);
    private Callers callers;

    @AfterEach
    void stop() {
        callers.close();
        relay.close();
    }

    private void startBasic() {
        callers =
                new Callers("oidc.issuer=" + issuer, "oidc.audience=fieldgate", "oidc.basic=true", "oidc.timeout=10s");
    }

    private void startIntrospecting(String audience) {
        callers = new Callers(
                "oidc.issuer=" + realm.issuer(),
                "oidc.audience=" + audience,
                "oidc.timeout=10s",
                "oidc.introspection.client-id=fieldgate",
                "oidc.introspection.client-secret=" + TestRealm.SECRET);
    }

    @Test
    void manyRequestsWithOneSecretCostOneExchangeAndOutlastAnOutage() {
        startBasic();
        String basic = Callers.basic("app", TestRealm.SECRET);
        List<Identity> identities = Futures.await(
                Futures.all(Stream.generate(() -> callers.send(basic)).limit(30).toList()));
        assertThat(relay.requests("/token")).isEqualTo(1);

        relay.cut();
        Identity identity = callers.identify(basic);
        assertThat(identities).containsOnly(identity);
        assertThat(callers.identify("Bearer " + identity.exchangedToken()).toJson())
                .isEqualTo(identity.toJson());
        assertThat(callers.refusal(Callers.basic("app", "wrong")).code()).isEqualTo(ErrorCode.IDENTITY_UNAVAILABLE);
    }

    @Test
    void aWrongSecretIsRefusedAlthoughTheRightOneIsCached() {
        startBasic();
        callers.identify(Callers.basic("app", TestRealm.SECRET));
        callers.assertUnauthenticated(Callers.basic("app", "wrong"), "did not accept");
        callers.assertUnauthenticated(Callers.basic("nobody", TestRealm.SECRET), "did not accept");
        callers.assertUnauthenticated(Callers.basic("fieldgate", TestRealm.SECRET), "did not accept");
        callers.assertUnauthenticated(Callers.basic("stranger", TestRealm.SECRET), "audience");
        callers.assertUnauthenticated(Callers.basic("app", ""), "a colon");
        callers.assertUnauthenticated("Basic !!!", "Base64");
    }

    @Test
    void anExchangedTokenIsReplacedBeforeItExpires() {
        startBasic();
        String basic = Callers.basic("app", TestRealm.SECRET);
        await().until(callers.authenticator::ready);
        realm.setTokenLifespan(6);
        Identity first = callers.identify(basic);
        realm.setTokenLifespan(300);
        await().until(() -> !callers.identify(basic).exchangedToken().equals(first.exchangedToken()));
        assertThat(relay.requests("/token")).isEqualTo(2);
    }

    @Test
    void introspectionGivesALightweightTokenItsRoles() {
        startIntrospecting("fieldgate");
        String token = realm.token("lightweight");
        assertThat(Jwt.parse(token).claims().has("realm_access")).isFalse();
        Identity identity = callers.identify("Bearer " + token);
        assertThat(identity.client()).isEqualTo("lightweight");
        assertThat(identity.roles()).contains("offline_access");
    }

    @Test
    void introspectionRefusesWhatIsNoAccessToken() {
        startIntrospecting("fieldgate");
        JsonNode tokens = realm.personsTokens();
        assertThat(callers.identify("Bearer " + tokens.path("access_token").asText())
                        .username())
                .isEqualTo("tester");
        for (String token : List.of(
                tokens.path("id_token").asText(), tokens.path("refresh_token").asText(), "made-up")) {
            callers.assertUnauthenticated("Bearer " + token, "The token is not");
        }
    }

    @Test
    void introspectionChecksTheAudienceItself() {
        startIntrospecting("another-api");
        callers.assertUnauthenticated("Bearer " + realm.token("app"), "(audience)");
    }
}
