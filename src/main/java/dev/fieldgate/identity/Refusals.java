package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.ThrottledLog;
import java.util.Collection;

/** The identity stage's refusals. No message quotes the credentials. */
final class Refusals {
    /** Basic is never offered: a browser would remember the secret and send it along for any site that asks. */
    private static final String CHALLENGE = "Bearer realm=\"fieldgate\"";

    private static final ThrottledLog MISMATCHES = new ThrottledLog(Refusals.class);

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

    /** The caller is not told what we want, so the operator needs both sides in the log. */
    static RefusedException otherAudience(JsonNode claims, Collection<String> wanted) {
        logMismatch(claims, "aud", wanted);
        return invalid("The token was not issued for this API (audience)");
    }

    static RefusedException otherIssuer(JsonNode claims, Collection<String> wanted) {
        logMismatch(claims, "iss", wanted);
        return invalid("The token's issuer is not trusted here");
    }

    static RefusedException unavailable() {
        return ErrorCode.IDENTITY_UNAVAILABLE.refuse(
                "The identity provider is not available, so the credentials can't be checked");
    }

    static RefusedException overloaded() {
        return ErrorCode.OVERLOADED.refuse("Too many requests are waiting for the identity provider (identity.queue)");
    }

    private static void logMismatch(JsonNode claims, String name, Collection<String> wanted) {
        String given = claims.has(name) ? Text.shorten(claims.get(name).toString(), 200) : "absent";
        MISMATCHES.warn("A token was refused: its " + name + " is " + given + ", and the settings accept "
                + Json.strings(wanted));
    }

    private static RefusedException unauthenticated(String message, String challenge) {
        return Refusal.of(ErrorCode.UNAUTHENTICATED, message)
                .withHeader("WWW-Authenticate", challenge)
                .exception();
    }
}
