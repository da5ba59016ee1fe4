package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling. Nobody may change {@code claims}: identities are cached and shared.
 *
 * @param expiresAt when the credentials stop being valid, where that is known
 * @param exchangedToken the bearer token that Basic credentials were exchanged for. The policy and the upstream get
 *     it in place of the secret
 */
public record Identity(
        boolean authenticated,
        @Nullable String issuer,
        @Nullable String subject,
        @Nullable String client,
        @Nullable String username,
        List<String> roles,
        List<String> scopes,
        ObjectNode claims,
        @Nullable Instant expiresAt,
        @Nullable String exchangedToken) {

    public static final Identity ANONYMOUS =
            new Identity(false, null, null, null, null, List.of(), List.of(), Json.object(), null, null);

    /** The policy's {@code input.identity}. What is unknown is absent. */
    public ObjectNode toJson() {
        ObjectNode json = Json.object().put("authenticated", authenticated);
        putKnown(json, "issuer", issuer);
        putKnown(json, "subject", subject);
        putKnown(json, "client", client);
        putKnown(json, "username", username);
        json.set("roles", Json.strings(roles));
        json.set("scopes", Json.strings(scopes));
        return json.set("claims", claims);
    }

    private static void putKnown(ObjectNode json, String name, @Nullable String value) {
        if (value != null) {
            json.put(name, value);
        }
    }

    /** Leaves out the token and the claims. */
    @Override
    public String toString() {
        return authenticated ? "Identity[" + issuer + " " + subject + "]" : "Identity[anonymous]";
    }
}
