package dev.fieldgate.identity;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.RefusedException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jose4j.jwt.consumer.ErrorCodes;
import org.jose4j.jwt.consumer.InvalidJwtException;
import org.jspecify.annotations.Nullable;

/** The keys that one issuer signs with now, and the check of a JWT against them. */
final class KeyRing {
    private static final Logger LOG = Logger.getLogger(KeyRing.class);

    private final IssuerSettings issuer;
    private final List<SigningKey> secret;
    private Map<PublicKeys.Entry, SigningKey> published = Map.of();
    private volatile List<SigningKey> keys;

    KeyRing(IssuerSettings issuer) {
        this.issuer = issuer;
        Secret shared = issuer.hs256Secret();
        secret = shared == null ? List.of() : List.of(SigningKey.of(shared, issuer));
        keys = secret;
        if (issuer.publicKey() != null) {
            replace(PublicKeys.ofFile(issuer.publicKey()));
        }
    }

    /** Keys that stay keep their cached identities; those of the others end. Never call this on an event loop. */
    synchronized void replace(List<PublicKeys.Entry> entries) {
        Map<PublicKeys.Entry, SigningKey> before = published;
        Map<PublicKeys.Entry, SigningKey> after = new LinkedHashMap<>();
        entries.forEach(entry ->
                after.put(entry, before.containsKey(entry) ? before.get(entry) : SigningKey.of(entry, issuer)));
        published = after;
        keys = Stream.concat(secret.stream(), after.values().stream()).toList();
        before.entrySet().stream()
                .filter(old -> !after.containsKey(old.getKey()))
                .forEach(old -> old.getValue().retire());
        if (!before.keySet().equals(after.keySet())) {
            LOG.infof("Issuer %s: %d signing key(s)", issuer.issuer(), after.size());
        }
    }

    boolean isEmpty() {
        return keys.isEmpty();
    }

    /** Refuses a token that no key could make valid, so that it never costs the issuer a request. */
    void checkForm(Jwt token) {
        issuer.tokenType().check(token.header(), token.claims());
        boolean hmac = token.algorithm().equals("HS256") && !secret.isEmpty();
        if (!hmac && !PublicKeys.isSupported(token.algorithm())) {
            throw Refusals.invalid("The token's signature algorithm is not accepted");
        }
        if (!token.hasCanonicalSignature()) {
            throw badSignature();
        }
        Verified.checkTimes(token.claims(), issuer.clockSkewSeconds());
    }

    /** Null when the token may be signed by a key that is not here yet; a token that is plainly bad is refused. */
    @Nullable
    Verified verify(Jwt token) {
        List<SigningKey> known = keys;
        for (SigningKey key : known) {
            if (key.mayHaveSigned(token) && isSignedBy(key, token)) {
                Instant end = requireNonNull(Verified.checkTimes(token.claims(), issuer.clockSkewSeconds()));
                Identity identity = issuer.claims().identity(issuer.issuer(), token.claims(), end);
                return new Verified(identity, end.toEpochMilli(), key);
            }
        }
        if (issuer.hasStaticKeys() || known.stream().anyMatch(key -> key.isNamedBy(token))) {
            throw badSignature();
        }
        return null;
    }

    private boolean isSignedBy(SigningKey key, Jwt token) {
        try {
            key.verify(token);
            return true;
        } catch (InvalidJwtException e) {
            RefusedException fault = faultOfClaims(token, e);
            if (fault != null) {
                throw fault;
            }
            return false;
        } catch (ClassCastException | ArithmeticException e) {
            throw malformedClaim();
        }
    }

    private @Nullable RefusedException faultOfClaims(Jwt token, InvalidJwtException failure) {
        if (failure.hasExpired()) {
            return Refusals.expired();
        }
        if (failure.hasErrorCode(ErrorCodes.AUDIENCE_INVALID) || failure.hasErrorCode(ErrorCodes.AUDIENCE_MISSING)) {
            return Refusals.otherAudience(token.claims(), issuer.audiences());
        }
        if (failure.hasErrorCode(ErrorCodes.EXPIRATION_MISSING)) {
            return Refusals.invalid("The token has no expiry (exp)");
        }
        return failure.hasErrorCode(ErrorCodes.MALFORMED_CLAIM) ? malformedClaim() : null;
    }

    private static RefusedException malformedClaim() {
        return Refusals.invalid("One of the token's standard claims has the wrong type");
    }

    private static RefusedException badSignature() {
        return Refusals.invalid("The token's signature is not valid");
    }
}
