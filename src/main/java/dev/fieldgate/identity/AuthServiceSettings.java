package dev.fieldgate.identity;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A company's own service that says who holds a token. */
public record AuthServiceSettings(
        URI url, Method method, String issuer, ClaimPaths claims, Duration cacheTime, Duration timeout, ClientTls tls) {
    private static final String SECTION = "auth-service";

    public enum Method {
        GET,
        POST
    }

    /** Null when there is no such service. */
    static @Nullable AuthServiceSettings read(SettingsReader settings) {
        URI url = settings.url(
                SECTION + ".url",
                "Your own validate-token URL. It gets the token's header, and its JSON answer becomes the claims");
        Method method = settings.choice(SECTION + ".method", Method.GET, "`get` or `post`");
        String issuer = settings.text(SECTION + ".issuer", SECTION, "Its callers' `identity.issuer`");
        ClaimPaths claims = ClaimPaths.read(settings, SECTION, "roles", "username");
        Duration cacheTime = settings.duration(
                SECTION + ".cache",
                "10s",
                "How long an answer is kept, and so how long a revoked token can still work");
        Duration timeout =
                settings.duration(SECTION + ".timeout", "3s", "How long it may take to answer; past it, 503");
        ClientTls tls = ClientTls.read(settings, SECTION, "the auth service");
        return url == null ? null : new AuthServiceSettings(url, method, issuer, claims, cacheTime, timeout, tls);
    }
}
