package dev.fieldgate.identity;

import dev.fieldgate.error.RefusedException;
import java.util.Arrays;

/**
 * Why a browser's session cookie gave no token. The sign-in door writes it where the token would have gone, so the
 * request is refused and audited like any other. A caller who sends one of these only refuses itself.
 */
public enum SessionFault {
    ENDED,
    OTHER_SITE,
    UNAVAILABLE,
    OVERLOADED;

    static final String SCHEME = "session-fault";

    public String header() {
        return SCHEME + " " + name();
    }

    static RefusedException refusal(String name) {
        SessionFault fault = Arrays.stream(values())
                .filter(known -> known.name().equals(name))
                .findAny()
                .orElse(ENDED);
        return switch (fault) {
            case ENDED -> Refusals.missing("The browser's session has ended; open /graphql to sign in again");
            case OTHER_SITE ->
                Refusals.missing("The session cookie doesn't count in a request from another site (sign-in.origins)");
            case UNAVAILABLE -> Refusals.unavailable();
            case OVERLOADED -> Refusals.overloaded();
        };
    }
}
