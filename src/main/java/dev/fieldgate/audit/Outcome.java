package dev.fieldgate.audit;

import dev.fieldgate.error.ErrorCode;
import java.util.Locale;

/** How a request ended. A denial is kept apart from a request that was at fault, and from one that nobody could decide. */
public enum Outcome {
    ALLOWED,
    /** Forwarded without its denied fields. */
    FILTERED,
    /** Forwarded only because the mode is {@code dry-run}. */
    WOULD_DENY,
    DENIED,
    UNAUTHENTICATED,
    INVALID,
    UNDECIDED;

    private final String label = name().toLowerCase(Locale.ROOT).replace('_', '-');

    public static Outcome of(ErrorCode code) {
        return switch (code) {
            case FORBIDDEN, OPERATION_NOT_TRUSTED, RATE_LIMITED -> DENIED;
            case UNAUTHENTICATED -> UNAUTHENTICATED;
            default -> code.status() >= 500 ? UNDECIDED : INVALID;
        };
    }

    /** As audit lines and metrics spell it. */
    public String label() {
        return label;
    }
}
