package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Set;

/** What a policy takes a string for. */
enum Use {
    ROOT,
    FIELD,
    /** An entry of a role table. */
    PATTERN,
    INPUT,
    PREFIX,
    /** A coordinate of whichever kind, if it has the shape of one. */
    LIKELY,
    UNKNOWN,
    OTHER;

    private static final Set<String> FOREIGN_KEYS = Set.of("identity", "request", "variables", "args", "claims", "on");

    /** The use of a string that is compared with this term. */
    static Use beside(JsonNode other) {
        List<String> steps = Syntax.namesOf(other);
        if (steps.stream().anyMatch(FOREIGN_KEYS::contains)) {
            return OTHER;
        }
        if (steps.size() < 2 || steps.get(0).equals("data")) {
            return UNKNOWN;
        }
        return switch (Syntax.lastNameOf(other)) {
            case "coordinate", "parents" -> FIELD;
            case "root" -> ROOT;
            case "inputs" -> INPUT;
            default -> UNKNOWN;
        };
    }

    /** A use that accepts whatever either does. */
    Use or(Use other) {
        if (this == other) {
            return this;
        }
        Set<Use> fields = Set.of(ROOT, FIELD, PATTERN);
        if (fields.contains(this) && fields.contains(other)) {
            return this == PATTERN || other == PATTERN ? PATTERN : FIELD;
        }
        return LIKELY;
    }
}
