package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quarkus.oidc.OidcTenantConfig;
import io.quarkus.oidc.runtime.JsonWebKeySet;
import io.quarkus.oidc.runtime.OidcProvider;
import java.security.Key;
import java.util.List;
import java.util.Set;
import javax.crypto.spec.SecretKeySpec;
import org.jose4j.jwa.AlgorithmConstraints.ConstraintType;
import org.jose4j.jwt.consumer.InvalidJwtException;
import org.jose4j.jwt.consumer.JwtConsumer;
import org.jose4j.jwt.consumer.JwtConsumerBuilder;
import org.jspecify.annotations.Nullable;

/**
 * One key of one issuer, with a verifier of its own: that way each cached identity knows the key that vouched for it,
 * and ends when the key is retired.
 */
final class SigningKey {
    private final @Nullable String id;
    private final Set<String> algorithms;
    private final Verifier verifier;
    private volatile boolean retired;

    private SigningKey(@Nullable String id, Set<String> algorithms, Verifier verifier) {
        this.id = id;
        this.algorithms = algorithms;
        this.verifier = verifier;
    }

    /** Loads many classes the first time, so keep it off the event loop. */
    static SigningKey of(PublicKeys.Entry key, IssuerSettings issuer) {
        OidcTenantConfig rules = OidcTenantConfig.builder()
                .token()
                .issuer(issuer.issuer())
                .audience(issuer.audiences().isEmpty() ? List.of("any") : issuer.audiences())
                .lifespanGrace(issuer.clockSkewSeconds())
                .issuedAtRequired(false)
                .end()
                .build();
        OidcProvider provider = new OidcProvider(null, rules, new OneKey(key.key()), null, List.of());
        return new SigningKey(key.id(), key.algorithms(), token -> provider.verifyJwtToken(token, true, false, null));
    }

    /** quarkus-oidc's HS256 check needs a connection to a provider, so this calls jose4j, which it wraps. */
    static SigningKey of(Secret secret, IssuerSettings issuer) {
        JwtConsumerBuilder rules = new JwtConsumerBuilder()
                .setVerificationKey(new SecretKeySpec(secret.value().getBytes(UTF_8), "HmacSHA256"))
                .setJwsAlgorithmConstraints(ConstraintType.PERMIT, "HS256")
                .setRequireExpirationTime()
                .setAllowedClockSkewInSeconds(issuer.clockSkewSeconds())
                .setExpectedIssuer(issuer.issuer());
        JwtConsumer consumer = (issuer.audiences().isEmpty()
                        ? rules.setSkipDefaultAudienceValidation()
                        : rules.setExpectedAudience(issuer.audiences().toArray(String[]::new)))
                .build();
        return new SigningKey(null, Set.of("HS256"), consumer::process);
    }

    /** Whether the token names this key. */
    boolean isNamedBy(Jwt token) {
        return id != null && id.equals(token.keyId());
    }

    boolean mayHaveSigned(Jwt token) {
        return algorithms.contains(token.algorithm()) && (id == null || token.keyId() == null || isNamedBy(token));
    }

    /** Checks the signature, issuer, audience and times. The exception's message quotes claims: never show it. */
    void verify(Jwt token) throws InvalidJwtException {
        verifier.verify(token.text());
    }

    void retire() {
        retired = true;
    }

    boolean isRetired() {
        return retired;
    }

    private interface Verifier {
        void verify(String token) throws InvalidJwtException;
    }

    /** The key is chosen before the verifier runs, so every way of naming one leads to it. */
    private static final class OneKey extends JsonWebKeySet {
        private final Key key;

        OneKey(Key key) {
            super("{\"keys\":[]}");
            this.key = key;
        }

        @Override
        public Key getKeyWithId(String id) {
            return key;
        }

        @Override
        public Key getKeyWithThumbprint(String thumbprint) {
            return key;
        }

        @Override
        public Key getKeyWithS256Thumbprint(String thumbprint) {
            return key;
        }

        @Override
        public Key getKeyWithoutKeyIdAndThumbprint(String keyType) {
            return key;
        }
    }
}
