package dev.fieldgate.identity;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;

/** The identity stage's refusals. No message quotes the credentials. */
final class Refusals {
    /** Basic is never offered: a browser would remember the secret and send it along for any site that asks. */
    private static final String CHALLENGE = "Bearer realm=\"fieldgate\"";

    private Refusals() {}

    static RefusedException missing(String message) {
        return unauthenticated(message, CHALLENGE);
    }

    static RefusedException invalid(String message) {
        return unauthenticated(message, CHALLENGE + ", error=\"invalid_token\"");
    }

    static RefusedException expired() {
        return invalid("The token has expired");
    }

    static RefusedException early() {
        return invalid("The token is not valid yet");
    }

    static RefusedException otherAudience() {
        return invalid("The token was not issued for this API (audience)");
    }

    static RefusedException otherIssuer() {
        return invalid("The token's issuer is not trusted here");
    }

    static RefusedException unavailable() {
        return ErrorCode.IDENTITY_UNAVAILABLE.refuse(
                "The identity provider is not available, so the credentials can't be checked");
    }

    static RefusedException overloaded() {
        return ErrorCode.OVERLOADED.refuse("Too many requests are waiting for the identity provider (identity.queue)");
    }

    private static RefusedException unauthenticated(String message, String challenge) {
        return Refusal.of(ErrorCode.UNAUTHENTICATED, message)
                .withHeader("WWW-Authenticate", challenge)
                .exception();
    }
}
