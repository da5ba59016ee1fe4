package dev.fieldgate.gate;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.filter.Pruned;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.policy.Decision;
import dev.fieldgate.policy.PolicyInput;
import dev.fieldgate.work.ThrottledLog;
import dev.fieldgate.work.Workers;
import io.vertx.core.Future;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Turns the policy's decision into a verdict, as the mode and the door allow. */
final class Enforcement {
    private static final ThrottledLog FAULTS = new ThrottledLog(Enforcement.class);

    private final GateSettings settings;
    private final Workers workers;

    Enforcement(GateSettings settings, Workers workers) {
        this.settings = settings;
        this.workers = workers;
    }

    Future<Verdict> apply(Passage passage, PolicyInput input, Decision decision) {
        if (decision.allow() && decision.denied().isEmpty()) {
            return Future.succeededFuture(allow(passage, input, decision, null));
        }
        return workers.runIfLarge(input.analysis().weight(), () -> deny(passage, input, decision));
    }

    private Verdict deny(Passage passage, PolicyInput input, Decision decision) {
        Operation operation = input.analysis().operation();
        Denials denials = Denials.of(decision, operation);
        Refusal refusal = refusal(decision, denials.problems(operation));
        if (settings.mode() == Mode.DRY_RUN) {
            passage.waived = refusal;
            return allow(passage, input, decision, null);
        }
        if (!decision.allow() || !denials.unmatched().isEmpty() || !canFilter(passage, operation)) {
            return new Verdict.Refused(refusal);
        }
        Pruned pruned;
        try {
            pruned = Pruned.of(operation, denials.fields(), settings.operations());
        } catch (RefusedException whole) {
            return new Verdict.Refused(refusal(decision, whole.refusal().problems()));
        }
        passage.waived = refusal;
        return allow(passage, input, decision, pruned);
    }

    /** Filtering rewrites the reply too, and over HTTP a subscription's is a stream that we pass on untouched. */
    private boolean canFilter(Passage passage, Operation operation) {
        Door door = passage.call.door();
        boolean streams = door == Door.PROXY && operation.prepared().isSubscription();
        return settings.mode() == Mode.FILTER && door.rewrites() && passage.kind != Submission.Kind.UPLOAD && !streams;
    }

    private Verdict allow(Passage passage, PolicyInput input, Decision decision, @Nullable Pruned pruned) {
        Map<String, String> headers = decision.allow() ? decision.headers() : Map.of();
        for (String name : headers.keySet()) {
            if (!settings.policyHeaders().contains(name)) {
                FAULTS.warn("The decision sets the upstream header " + name + ", which policy.headers does not list");
                throw ErrorCode.POLICY_UNAVAILABLE.refuse("The policy gave a malformed decision");
            }
        }
        return new Verdict.Allowed(
                input.identity(), input.analysis(), input.request(), headers, Map.of(), pruned, passage.generation);
    }

    private Refusal refusal(Decision decision, List<Problem> problems) {
        Map<String, String> headers = new TreeMap<>(decision.headers());
        // Beside allow: true, the listed headers were meant for the upstream's eyes.
        headers.keySet()
                .removeIf(name -> HeaderNames.isFraming(name)
                        || (decision.allow() && settings.policyHeaders().contains(name)));
        if (decision.status() == ErrorCode.UNAUTHENTICATED.status()) {
            headers.putIfAbsent("www-authenticate", "Bearer");
        }
        JsonNode message = decision.message();
        List<Problem> worded = message == null
                ? problems
                : problems.stream().map(problem -> reword(problem, message)).toList();
        return new Refusal(ErrorCode.FORBIDDEN, decision.status(), worded, headers);
    }

    private static Problem reword(Problem problem, JsonNode message) {
        if (message.isTextual()) {
            return new Problem(message.textValue(), problem.path(), problem.locations(), problem.extensions());
        }
        Map<String, Object> extensions = new TreeMap<>(problem.extensions());
        extensions.put("details", message);
        return new Problem(
                message.path("message").asText(problem.message()), problem.path(), problem.locations(), extensions);
    }
}
