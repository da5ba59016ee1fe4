package dev.fieldgate.workbench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.identity.AuthServiceSettings;
import dev.fieldgate.identity.ClaimPaths;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.identity.IdentitySettings;
import dev.fieldgate.identity.IssuerSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Makes an identity from claims, as the sidecar would from a verified token that held them. */
public final class Callers {
    private record Source(String issuer, ClaimPaths paths) {}

    private final List<Source> sources = new ArrayList<>();
    private final boolean anonymous;

    /** @param unconfigured no settings file says who is let in, so everyone reaches the policy */
    Callers(IdentitySettings settings, boolean unconfigured) {
        anonymous = unconfigured || settings.anonymous();
        settings.issuers().forEach(issuer -> sources.add(new Source(issuer.issuer(), issuer.claims())));
        AuthServiceSettings service = settings.authService();
        if (service != null) {
            sources.add(new Source(service.issuer(), service.claims()));
        }
        if (sources.isEmpty()) {
            SettingsSource defaults = SettingsSource.of(Map.of("oidc.issuer", "https://issuer.invalid"));
            IssuerSettings issuer = IdentitySettings.read(new SettingsReader(defaults))
                    .issuers()
                    .get(0);
            sources.add(new Source(issuer.issuer(), issuer.claims()));
        }
    }

    /** Whether a request without credentials reaches the policy. */
    public boolean admitsAnonymous() {
        return anonymous;
    }

    /** The claim {@code iss} picks the issuer, and without it the first is meant. No claims are no credentials. */
    public Identity identity(ObjectNode claims) {
        if (claims.isEmpty()) {
            return Identity.ANONYMOUS;
        }
        String issuer = claims.path("iss").asText(sources.get(0).issuer());
        Source source = sources.stream()
                .filter(it -> it.issuer().equals(issuer))
                .findFirst()
                .orElse(sources.get(0));
        return source.paths().identity(issuer, claims, null);
    }
}
