package dev.fieldgate.identity;

import dev.fieldgate.settings.SettingsReader;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where identities come from.
 *
 * @param tokenHeader in lower case
 * @param issuers the one under {@code oidc} first, where it is set
 */
public record IdentitySettings(
        boolean anonymous,
        String tokenHeader,
        long cacheBytes,
        int queueLength,
        List<IssuerSettings> issuers,
        @Nullable AuthServiceSettings authService,
        @Nullable SignInSettings signIn) {
    static final String AUTHORIZATION = "authorization";

    public static IdentitySettings read(SettingsReader settings) {
        List<IssuerSettings> issuers = readIssuers(settings);
        IdentitySettings identity = new IdentitySettings(
                settings.flag(
                        "anonymous",
                        false,
                        "true: a request with no credentials goes to the policy. Bad credentials are always 401"),
                settings.text("identity.token-header", AUTHORIZATION, "The request header that carries the token")
                        .toLowerCase(Locale.ROOT),
                settings.size("identity.cache-size", "16MiB", "Memory for identities that are already verified"),
                settings.number(
                        "identity.queue",
                        1024,
                        1,
                        100_000,
                        "Requests that may wait for one endpoint of an identity provider; more get 503"),
                issuers,
                AuthServiceSettings.read(settings),
                SignInSettings.read(settings, issuers));
        identity.check(settings);
        return identity;
    }

    /** What Quarkus must find among the system properties when it boots. */
    public Map<String, String> quarkusProperties() {
        return signIn == null ? Map.of() : signIn.quarkusProperties();
    }

    private static List<IssuerSettings> readIssuers(SettingsReader settings) {
        Stream<String> further = settings.groups("oidc.issuers").stream().map(name -> "oidc.issuers." + name);
        return Stream.concat(Stream.of("oidc"), further)
                .map(section -> IssuerSettings.read(settings, section))
                .filter(Objects::nonNull)
                .toList();
    }

    private void check(SettingsReader settings) {
        if (issuers.isEmpty() && authService == null && !anonymous) {
            settings.problem(
                    "oidc.issuer",
                    "nobody could sign in: set it, or auth-service.url, or let everyone reach the policy with anonymous=true");
        }
        if (!tokenHeader.matches("[a-z0-9_-]+")) {
            settings.problem("identity.token-header", "expected a header's name, such as x-auth-token");
        }
        Set<String> seen = new HashSet<>();
        if (authService != null) {
            seen.add(authService.issuer());
        }
        for (IssuerSettings issuer : issuers) {
            if (!seen.add(issuer.issuer())) {
                settings.problem(issuer.section() + ".issuer", "another section names the same issuer");
            }
        }
        if (signIn != null && !tokenHeader.equals(AUTHORIZATION)) {
            settings.problem("sign-in.client-id", "needs identity.token-header to be authorization");
        }
        checkBasic(settings);
        checkOpaque(settings);
    }

    /** Basic credentials don't name their issuer, and trying several would show one issuer another's secrets. */
    private void checkBasic(SettingsReader settings) {
        List<IssuerSettings> takers =
                issuers.stream().filter(IssuerSettings::basic).toList();
        if (takers.size() > 1) {
            settings.problem(takers.get(1).section() + ".basic", "only one issuer can take Basic credentials");
        }
        if (!takers.isEmpty() && !tokenHeader.equals(AUTHORIZATION)) {
            settings.problem(takers.get(0).section() + ".basic", "needs identity.token-header to be authorization");
        }
    }

    private void checkOpaque(SettingsReader settings) {
        issuers.stream()
                .filter(IssuerSettings::takesOpaqueTokens)
                .skip(authService == null ? 1 : 0)
                .forEach(issuer -> settings.problem(
                        issuer.section() + ".introspection.tokens",
                        "an opaque token doesn't name its issuer, so only one issuer or the auth service can take them;"
                                + " set this one to jwt"));
    }
}
