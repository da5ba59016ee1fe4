package dev.fieldgate.identity;

import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How to ask an issuer about a token (RFC 7662). */
public record IntrospectionSettings(
        String clientId, Secret clientSecret, @Nullable URI url, Tokens tokens, Duration cacheTime) {
    public enum Tokens {
        ALL,
        OPAQUE,
        JWT
    }

    /** Null when introspection is off. */
    static @Nullable IntrospectionSettings read(SettingsReader settings, String section) {
        String clientId = settings.text(
                section + ".client-id", "Turns token introspection on: the client that Fieldgate asks the issuer as");
        Secret secret = Secret.read(settings, section + ".client-secret", "That client's secret");
        URI url = settings.url(section + ".url", "The introspection endpoint, where discovery doesn't name it");
        Tokens tokens = settings.choice(
                section + ".tokens",
                Tokens.ALL,
                "Which tokens are introspected: `all`, only `opaque` ones, or only this issuer's `jwt`s");
        Duration cacheTime = settings.duration(
                section + ".cache",
                "10s",
                "How long an answer is kept, and so how long a revoked token can still work");
        if (clientId != null && secret != null) {
            return new IntrospectionSettings(clientId, secret, url, tokens, cacheTime);
        }
        if (clientId != null || secret != null || url != null) {
            settings.problem(
                    section + (clientId == null ? ".client-id" : ".client-secret"),
                    "introspection needs a client's id and secret");
        }
        return null;
    }
}
