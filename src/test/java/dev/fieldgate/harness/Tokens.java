package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.keys.HmacKey;

/** Tokens for {@code oidc.hs256-secret}, for tests that need claims or lifetimes of their own choosing. */
public final class Tokens {
    public static final String ISSUER = "https://issuer.test";
    public static final String SECRET = "a-secret-of-more-than-32-bytes-for-tests";

    private Tokens() {}

    public static String of(String client, String... roles) {
        return withClaims(Map.of("azp", client, "sub", client, "realm_access", Map.of("roles", List.of(roles))));
    }

    /** Valid for an hour, unless the claims hold their own {@code exp}. */
    public static String withClaims(Map<String, ?> claims) {
        long now = Instant.now().getEpochSecond();
        ObjectNode payload = Json.object()
                .put("iss", ISSUER)
                .put("aud", "fieldgate")
                .put("typ", "Bearer")
                .put("sub", "someone")
                .put("iat", now)
                .put("exp", now + 3600);
        JsonWebSignature token = new JsonWebSignature();
        token.setPayload(payload.setAll((ObjectNode) Json.tree(claims)).toString());
        token.setAlgorithmHeaderValue("HS256");
        token.setKey(new HmacKey(SECRET.getBytes(UTF_8)));
        return Unchecked.get(token::getCompactSerialization);
    }
}
