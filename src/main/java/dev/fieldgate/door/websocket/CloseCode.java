package dev.fieldgate.door.websocket;

import dev.fieldgate.error.Refusal;
import java.util.Set;

/** Why a socket ends. The graphql-ws client connects again after those that say so, and gives up after the others. */
enum CloseCode {
    NORMAL(1000),
    /** Connects again. */
    GOING_AWAY(1001),
    TOO_LARGE(1009),
    /** Connects again. */
    TRY_LATER(1013),
    /** Connects again. */
    BAD_GATEWAY(1014),
    BAD_MESSAGE(4400),
    NOT_ACKNOWLEDGED(4401),
    /** Connects again, and asks its application for a new token first. */
    FORBIDDEN(4403),
    INIT_TIMEOUT(4408),
    ID_IN_USE(4409),
    SECOND_INIT(4429),
    INTERNAL(4500);

    private static final Set<Integer> PASSING = Set.of(1000, 1001, 1005, 1006, 1012, 1013, 1014);
    private static final Set<Integer> FATAL = Set.of(4004, 4005, 4400, 4401, 4406, 4409, 4429, 4500);

    private final int number;

    CloseCode(int number) {
        this.number = number;
    }

    short number() {
        return (short) number;
    }

    /** Whether a graphql-ws client would connect again after this code. */
    static boolean invitesRetry(int code) {
        return code < 2000 ? PASSING.contains(code) : !FATAL.contains(code);
    }

    static CloseCode of(Refusal refusal) {
        return switch (refusal.status()) {
            case 401, 403 -> FORBIDDEN;
            case 413 -> TOO_LARGE;
            case 500 -> INTERNAL;
            case 503 -> TRY_LATER;
            default -> BAD_MESSAGE;
        };
    }
}
