package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One issuer of tokens.
 *
 * @param section the keys' common start, for messages
 * @param audiences a token must name one of them; empty when the check is off
 */
public record IssuerSettings(
        String section,
        String issuer,
        List<String> audiences,
        @Nullable URI discoveryUrl,
        @Nullable URI jwksUrl,
        @Nullable Path publicKey,
        @Nullable Secret hs256Secret,
        TokenType tokenType,
        int clockSkewSeconds,
        ClaimPaths claims,
        boolean basic,
        @Nullable IntrospectionSettings introspection,
        Duration keysRefresh,
        Duration timeout,
        ClientTls tls) {
    private static final String ANY = "any";
    private static final String WELL_KNOWN = "/.well-known/openid-configuration";
    private static final int MIN_SECRET_BYTES = 32;

    /** Null when the section names no issuer. */
    static @Nullable IssuerSettings read(SettingsReader settings, String section) {
        String issuer = settings.text(
                section + ".issuer",
                "The tokens' exact `iss`; its keys are found by OIDC discovery. Further issuers take every `oidc.*` key"
                        + " under `oidc.issuers.NAME.*`");
        List<String> audiences = settings.list(
                section + ".audience",
                "Required. A token's `aud` must hold one of these; `any` switches the check off, with a warning");
        IssuerSettings read = new IssuerSettings(
                section,
                Objects.requireNonNullElse(issuer, ""),
                audiences.equals(List.of(ANY)) ? List.of() : audiences,
                settings.url(
                        section + ".discovery-url",
                        "The issuer's address from inside the network, or its discovery document's, where that differs"),
                settings.url(section + ".jwks-url", "Where the issuer's keys are, for one that has no discovery"),
                settings.existingPath(
                        section + ".public-key",
                        "A file of PEM public keys or certificates, or a JWKS, used in place of published keys"),
                Secret.read(
                        settings,
                        section + ".hs256-secret",
                        "A shared secret of 32 bytes or more for HS256 tokens, used in place of published keys"),
                settings.choice(
                        section + ".token-type",
                        TokenType.AUTO,
                        "`auto` refuses a token that says it is no access token; `bearer` demands the claim `typ: Bearer`;"
                                + " `at-jwt` demands the header `typ: at+jwt`; `any` checks nothing"),
                settings.number(section + ".clock-skew-seconds", 0, 0, 300, "Leeway on a token's `exp` and `nbf`"),
                ClaimPaths.read(
                        settings, section, "realm_access.roles,resource_access.*.roles", "preferred_username,username"),
                settings.flag(
                        section + ".basic",
                        false,
                        "true: HTTP Basic with a client's id and secret is exchanged at the issuer for a token"),
                IntrospectionSettings.read(settings, section + ".introspection"),
                settings.duration(
                        section + ".keys-refresh",
                        "30s",
                        "How often the published keys are read again, and so how long a retired key can still work"),
                settings.duration(section + ".timeout", "3s", "How long the issuer may take to answer; past it, 503"),
                ClientTls.read(settings, section, "the issuer"));
        if (issuer == null) {
            read.checkUnused(settings, audiences);
            return null;
        }
        if (audiences.isEmpty() || read.audiences.contains(ANY)) {
            settings.problem(section + ".audience", "name the audience that tokens for this API carry, or `any` alone");
        }
        if (!settings.hasProblem(section + ".hs256-secret") || read.hs256Secret != null) {
            read.check(settings);
        }
        return read;
    }

    /** The discovery document's URL. */
    public URI discoveryDocument() {
        String base = discoveryUrl == null ? issuer : discoveryUrl.toString();
        return URI.create(base.contains("/.well-known/") ? base : base.replaceFirst("/$", "") + WELL_KNOWN);
    }

    boolean hasStaticKeys() {
        return publicKey != null || hs256Secret != null;
    }

    boolean takesOpaqueTokens() {
        return introspection != null && introspection.tokens() != IntrospectionSettings.Tokens.JWT;
    }

    boolean introspectsJwts() {
        return introspection != null && introspection.tokens() != IntrospectionSettings.Tokens.OPAQUE;
    }

    boolean needsPublishedKeys() {
        return !hasStaticKeys() && !introspectsJwts();
    }

    boolean needsDiscovery() {
        return basic
                || (needsPublishedKeys() && jwksUrl == null)
                || (introspection != null && introspection.url() == null);
    }

    private void checkUnused(SettingsReader settings, List<String> namedAudiences) {
        boolean located = discoveryUrl != null || jwksUrl != null || hasStaticKeys() || introspection != null;
        if (located || basic || !namedAudiences.isEmpty() || !section.equals("oidc")) {
            settings.problem(section + ".issuer", "the other " + section + ".* keys need it: the tokens' exact `iss`");
        }
    }

    private void check(SettingsReader settings) {
        if (issuer.equals(ANY)) {
            settings.problem(section + ".issuer", "the issuer is always checked: give the tokens' exact `iss`");
        }
        if (needsDiscovery() && discoveryUrl == null) {
            settings.url(section + ".issuer", "");
        }
        if (hs256Secret != null && hs256Secret.value().getBytes(UTF_8).length < MIN_SECRET_BYTES) {
            settings.problem(section + ".hs256-secret", "HS256 needs a secret of at least 32 bytes");
        }
        if (hasStaticKeys() && jwksUrl != null) {
            settings.problem(section + ".jwks-url", "set either this or static keys, not both");
        }
        if (introspectsJwts() && (hasStaticKeys() || jwksUrl != null)) {
            settings.problem(
                    section + ".introspection.tokens", "set it to opaque, or the keys given for this issuer go unused");
        }
    }
}
