package dev.fieldgate.workbench.replay;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.audit.Outcome;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Door;
import dev.fieldgate.policy.Decision;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a policy said of one input, whatever the mode made of that.
 *
 * @param fields the denied coordinates; null where an audit line does not tell them
 */
record Judgement(Outcome verdict, @Nullable SortedSet<String> fields) {
    static final Judgement UNDECIDED = new Judgement(Outcome.UNDECIDED, null);

    private static final Judgement ALLOWED = new Judgement(Outcome.ALLOWED, Collections.emptySortedSet());
    private static final Pattern REASON = Pattern.compile("Not allowed: (\\w+\\.\\w+)( \\(.*)?", Pattern.DOTALL);
    private static final String WHOLE = "(the policy refused the whole operation)";
    private static final int MAX_REASONS = 100;

    /** Null where something other than the policy had the last word, so that the line does not show the policy's. */
    static @Nullable Judgement recorded(JsonNode line) {
        boolean gatewayBatch = line.has("index") && !line.path("door").asText().equals(Door.PROXY.label());
        if (line.path("verdict").asText().equals(Outcome.ALLOWED.label())) {
            return ALLOWED;
        }
        String code = line.path("code").asText();
        if (gatewayBatch
                || !(code.equals(ErrorCode.FORBIDDEN.name()) || code.equals(ErrorCode.POLICY_UNAVAILABLE.name()))) {
            return null;
        }
        return code.equals(ErrorCode.FORBIDDEN.name())
                ? new Judgement(Outcome.DENIED, recordedFields(line))
                : UNDECIDED;
    }

    static Judgement of(Decision decision, JsonNode line) {
        if (decision.allow() && decision.denied().isEmpty()) {
            return ALLOWED;
        }
        boolean wasFiltered = line.path("verdict").asText().equals(Outcome.FILTERED.label());
        boolean whole = !decision.allow() && (decision.denied().isEmpty() || wasFiltered);
        return new Judgement(
                Outcome.DENIED,
                whole
                        ? allFields(line)
                        : decision.denied().stream()
                                .map(Decision.Denied::coordinate)
                                .collect(Collectors.toCollection(TreeSet::new)));
    }

    /** The fields that this denies and the other does not, where both are known. */
    List<String> beyond(Judgement other) {
        Set<String> others = other.fields;
        return fields == null || others == null
                ? List.of()
                : fields.stream().filter(field -> !others.contains(field)).toList();
    }

    private static @Nullable SortedSet<String> recordedFields(JsonNode line) {
        SortedSet<String> fields = new TreeSet<>();
        for (JsonNode reason : line.path("reasons")) {
            Matcher named = REASON.matcher(reason.asText());
            if (reason.asText().endsWith(WHOLE)) {
                return allFields(line);
            }
            if (!named.matches()) {
                return null;
            }
            fields.add(named.group(1));
        }
        return line.path("reasons").size() < MAX_REASONS ? fields : null;
    }

    private static SortedSet<String> allFields(JsonNode line) {
        return line.at("/input/fields")
                .valueStream()
                .map(field -> field.path("coordinate").asText())
                .collect(Collectors.toCollection(TreeSet::new));
    }
}
