package dev.fieldgate.identity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.SetupException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdentitySettingsTest {
    private static final String ISSUER = "oidc.issuer=https://id.test oidc.audience=api ";

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            oidc.issuer: nobody could sign in          | anonymous=false
            oidc.audience: name the audience           | oidc.issuer=https://id.test
            oidc.audience: name the audience           | ... oidc.audience=api,any
            oidc.issuer: expected an http              | ... oidc.issuer=id.test
            oidc.issuer: the other oidc.* keys need it | anonymous=true oidc.audience=api
            oidc.hs256-secret: HS256 needs             | ... oidc.hs256-secret=short
            oidc.issuers.b.issuer: another section     | ... oidc.issuers.b.issuer=https://id.test oidc.issuers.b.audience=b
            oidc.issuers.b.audience: name the audience | ... oidc.issuers.b.issuer=https://b.test
            oidc.issuers.b.basic: only one issuer      | ... oidc.basic=true oidc.issuers.b.issuer=https://b.test oidc.issuers.b.audience=b oidc.issuers.b.basic=true
            oidc.basic: needs identity.token-header    | ... oidc.basic=true identity.token-header=x-token
            introspection.client-secret: introspection | ... oidc.introspection.client-id=me
            introspection.tokens: an opaque token      | ... oidc.introspection.client-id=me oidc.introspection.client-secret=s auth-service.url=http://auth.test
            identity.token-header: expected            | ... identity.token-header=x:y
            sign-in.cookie-secret: sign-in needs       | ... sign-in.client-id=web sign-in.url=https://api.test
            sign-in.url: expected a scheme             | ... sign-in.client-id=web sign-in.url=https://api.test/graphql
            sign-in.origins: expected a scheme         | ... sign-in.client-id=web sign-in.origins=*
            sign-in.client-id: the other               | ... sign-in.url=https://api.test
            """)
    void aMistakeIsNamedAtStartUp(String message, String settings) {
        assertThatThrownBy(() -> Callers.read(settings.replace("... ", ISSUER).split(" ", -1)))
                .isInstanceOf(SetupException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            oidc.issuer=https://id.test/,                                     https://id.test
            oidc.discovery-url=http://inner:8080/r,                           http://inner:8080/r
            oidc.discovery-url=http://inner/.well-known/openid-configuration, http://inner
            """)
    void theDiscoveryDocumentIsFoundFromABaseOrGivenWhole(String setting, String base) {
        assertThat(Callers.read((ISSUER + setting).split(" ", -1))
                        .issuers()
                        .get(0)
                        .discoveryDocument())
                .hasToString(base + "/.well-known/openid-configuration");
    }

    @Test
    void printingTheSettingsShowsNoSecret() {
        String secret = "s3cret".repeat(6);
        String secrets =
                "oidc.introspection.client-id=me oidc.introspection.client-secret=S oidc.introspection.tokens=opaque"
                        + " oidc.hs256-secret=S sign-in.client-id=web sign-in.client-secret=S sign-in.cookie-secret=S sign-in.url=https://API.test:443/";
        IdentitySettings settings = Callers.read((ISSUER + secrets.replace("=S", "=" + secret)).split(" ", -1));
        assertThat(settings.toString()).contains("[https://api.test]").doesNotContain("s3cret");
    }
}
