package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Browser sign-in, at the issuer under {@code oidc}.
 *
 * @param origin where browsers reach Fieldgate
 * @param trustedOrigins the sites whose pages may use the session cookie, {@code origin} among them
 */
public record SignInSettings(
        IssuerSettings issuer,
        String clientId,
        @Nullable Secret clientSecret,
        Secret cookieSecret,
        String origin,
        Set<String> trustedOrigins,
        List<String> scopes,
        @Nullable URI home) {
    /** quarkus-oidc's name for this configuration, which also ends the names of its cookies. */
    public static final String TENANT = "fieldgate";

    public static final String PAGE = "/graphql";
    public static final String CALLBACK = PAGE + "/sign-in";

    private static final int MIN_SECRET_LENGTH = 32;
    private static final Pattern ORIGIN = Pattern.compile("https?://(\\[[0-9a-f:]+]|[a-z0-9._-]+)(:\\d{1,5})?");

    /** Null when sign-in is off. */
    static @Nullable SignInSettings read(SettingsReader settings, List<IssuerSettings> issuers) {
        String clientId =
                settings.text("sign-in.client-id", "Turns browser sign-in on: Fieldgate's client at `oidc.issuer`");
        Secret clientSecret =
                Secret.read(settings, "sign-in.client-secret", "That client's secret, unless it is public");
        Secret cookieSecret = Secret.read(
                settings,
                "sign-in.cookie-secret",
                "32 or more random characters that encrypt the cookies; the same on every replica");
        String url = settings.text("sign-in.url", "Where browsers reach Fieldgate, such as `https://api.example.com`");
        List<String> others = settings.list(
                "sign-in.origins", "Other origins whose pages may send operations with the session cookie");
        List<String> scopes = settings.list("sign-in.scopes", "Scopes to ask for besides `openid`");
        URI home = settings.url("sign-in.home", "Where a signed-in visit to `/graphql` with no operation is sent");
        if (clientId == null) {
            if (clientSecret != null || cookieSecret != null || url != null) {
                settings.problem("sign-in.client-id", "the other sign-in.* keys need it");
            }
            return null;
        }
        String origin = origin(settings, "sign-in.url", Objects.requireNonNullElse(url, ""));
        Set<String> trusted = new HashSet<>(Set.of(origin));
        others.forEach(other -> trusted.add(origin(settings, "sign-in.origins", other)));
        if (cookieSecret == null || cookieSecret.value().length() < MIN_SECRET_LENGTH) {
            settings.problem("sign-in.cookie-secret", "sign-in needs 32 or more random characters here");
            return null;
        }
        if (issuers.isEmpty()
                || !issuers.get(0).section().equals("oidc")
                || !issuers.get(0).needsDiscovery()) {
            settings.problem("sign-in.client-id", "sign-in needs an oidc.issuer that is found by discovery");
            return null;
        }
        return new SignInSettings(issuers.get(0), clientId, clientSecret, cookieSecret, origin, trusted, scopes, home);
    }

    Map<String, String> quarkusProperties() {
        Map<String, String> properties = new TreeMap<>(tlsProperties());
        Stream.of(provider(), flow(), session())
                .forEach(part ->
                        part.forEach((key, value) -> properties.put("quarkus.oidc." + TENANT + "." + key, value)));
        // It logs every failed callback, with the visitor's own text and sometimes with claims.
        properties.put("quarkus.log.category.\"io.quarkus.oidc\".level", "OFF");
        properties.replaceAll((key, value) -> value.replace("$", "\\$"));
        return properties;
    }

    private Map<String, String> provider() {
        Map<String, String> provider = new HashMap<>(Map.of(
                "auth-server-url",
                issuer.discoveryDocument().toString().replaceFirst("/\\.well-known/.*", ""),
                "client-id",
                clientId,
                "connection-timeout",
                issuer.timeout().toString(),
                "connection-retry-count",
                "1",
                "max-pool-size",
                "16",
                "token.issuer",
                issuer.issuer(),
                "token.lifespan-grace",
                String.valueOf(issuer.clockSkewSeconds()),
                "token.forced-jwk-refresh-interval",
                "1s",
                "token.allow-jwt-introspection",
                "false"));
        if (clientSecret != null) {
            // RFC 6749 wants it form-encoded inside Basic, which quarkus-oidc leaves to us.
            provider.put("credentials.secret", URLEncoder.encode(clientSecret.value(), UTF_8));
        }
        if (!issuer.tls().equals(ClientTls.DEFAULT)) {
            provider.put("tls.tls-configuration-name", TENANT);
        }
        return provider;
    }

    private Map<String, String> flow() {
        return Map.of(
                "application-type", "web-app",
                "authentication.pkce-required", "true",
                "authentication.nonce-required", "true",
                "authentication.scopes", String.join(",", scopes),
                "authentication.state-secret", cookieSecret.value(),
                "authentication.redirect-path", origin + CALLBACK,
                "authentication.restore-path-after-redirect", "true",
                // One state cookie, or another site could fill the browser's headers with them.
                "authentication.allow-multiple-code-flows", "false");
    }

    private Map<String, String> session() {
        return Map.of(
                "authentication.cookie-path", PAGE,
                "authentication.cookie-same-site", "lax",
                "authentication.cookie-force-secure", String.valueOf(origin.startsWith("https:")),
                "authentication.session-age-extension", "8h",
                "token.refresh-expired", "true",
                "token.refresh-token-time-skew", "10s",
                "token-state-manager.encryption-secret", cookieSecret.value());
    }

    private Map<String, String> tlsProperties() {
        ClientTls tls = issuer.tls();
        String prefix = "quarkus.tls." + TENANT + ".";
        Map<String, String> properties = new HashMap<>();
        if (tls.authorities() != null) {
            properties.put(prefix + "trust-store.pem.certs", tls.authorities().toString());
        }
        if (tls.certificate() != null && tls.key() != null) {
            properties.put(
                    prefix + "key-store.pem.client.cert", tls.certificate().toString());
            properties.put(prefix + "key-store.pem.client.key", tls.key().toString());
        }
        return properties;
    }

    /** As a browser writes it in {@code Origin}. */
    private static String origin(SettingsReader settings, String key, String url) {
        String origin = url.toLowerCase(Locale.ROOT).replaceFirst("/$", "");
        if (!ORIGIN.matcher(origin).matches()) {
            settings.problem(key, "expected a scheme and a host with no path, such as https://api.example.com");
        }
        return origin.replaceFirst(origin.startsWith("https:") ? ":443$" : ":80$", "");
    }
}
