package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** How an issuer's access tokens are told from the other tokens that it signs with the same key. */
public enum TokenType {
    AUTO,
    BEARER,
    AT_JWT,
    ANY;

    private static final Set<String> ACCESS_HEADERS = Set.of("at+jwt", "application/at+jwt");
    private static final Set<String> ACCESS_WORDS = Set.of("bearer", "access", "access_token", "at+jwt");

    /** The claims in which Keycloak, Cognito and introspection answers name a token's type. */
    private static final List<String> TYPE_CLAIMS = List.of("typ", "token_use", "token_type");

    /** @param header the JWT's header; null for an opaque token */
    void check(@Nullable JsonNode header, JsonNode claims) {
        if (this == ANY) {
            return;
        }
        String headerType = header == null ? "at+jwt" : lower(header.path("typ"));
        if (!isDeclaredAsDemanded(headerType, claims) || claimsAnotherType(headerType, claims)) {
            throw Refusals.invalid("The token is not an access token (token-type); ID and refresh tokens don't count");
        }
        if (claims.hasNonNull("cnf")) {
            throw Refusals.invalid("The token is bound to a key (cnf), and Fieldgate can't check that proof");
        }
    }

    private boolean isDeclaredAsDemanded(String headerType, JsonNode claims) {
        return switch (this) {
            case BEARER -> lower(claims.path("typ")).equals("bearer");
            case AT_JWT -> ACCESS_HEADERS.contains(headerType);
            case AUTO, ANY -> true;
        };
    }

    private static boolean claimsAnotherType(String headerType, JsonNode claims) {
        if (headerType.endsWith("+jwt") && !ACCESS_HEADERS.contains(headerType)) {
            return true;
        }
        return TYPE_CLAIMS.stream()
                .anyMatch(name -> claims.has(name) && !ACCESS_WORDS.contains(lower(claims.path(name))));
    }

    private static String lower(JsonNode value) {
        return value.asText().toLowerCase(Locale.ROOT);
    }
}
