package dev.fieldgate.workbench.explain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.policy.Decision;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.policy.PolicyInput;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.tool.Finding;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.trace.Trace;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The policy for one operation. It asks {@code opa eval}, which unlike a server gives the policy's {@code print}
 * output and its errors in full, and it keeps those for the author.
 */
final class Evaluation implements Policy {
    /** On top of {@code policy.timeout}, for OPA to start and compile. */
    private static final Duration START = Duration.ofSeconds(8);

    private final StagedPolicy policy;
    private final List<String> flags;

    @Nullable
    ObjectNode input;

    List<String> prints = List.of();
    List<Finding> faults = List.of();
    boolean compiles = true;
    boolean undefined;

    Evaluation(StagedPolicy policy, List<String> flags) {
        this.policy = policy;
        this.flags = flags;
    }

    /** Blocks, which is why the commands call the gate from no event loop. */
    @Override
    public Future<Policy.Answer> decide(PolicyInput question, Trace trace) {
        Duration timeout = policy.settings().timeout();
        List<String> arguments = new ArrayList<>(flags);
        arguments.addAll(List.of("--timeout=" + timeout.toMillis() + "ms", policy.decision()));
        input = question.toJson();
        try {
            return read(policy.eval(arguments, input, timeout.plus(START)));
        } catch (StagedPolicy.OverLimit e) {
            return fail("did not answer", List.of(Finding.of(String.valueOf(e.getMessage()))));
        }
    }

    private Future<Policy.Answer> read(StagedPolicy.Output output) {
        PolicySettings settings = policy.settings();
        prints = output.err().lines().toList();
        if (output.json().at("/errors/0/code").asText().equals("eval_cancel_error")) {
            return fail(
                    "did not answer",
                    List.of(Finding.of("It ran for longer than policy.timeout, "
                            + settings.timeout().toMillis() + " ms")));
        }
        if (output.status() != 0) {
            compiles = output.json().at("/errors/0/code").asText().startsWith("eval_");
            return fail("failed to evaluate", policy.errorsOf(output));
        }
        JsonNode result = output.json().at("/result/0/expressions/0/value");
        undefined = result.isMissingNode();
        if (undefined) {
            return fail(
                    "gave no decision", List.of(Finding.of(settings.ruleName() + " is undefined for this request")));
        }
        try {
            Decision decision = Decision.fromJson(result, settings.strict());
            faults = decision.headers().keySet().stream()
                    .filter(name -> decision.allow() && !settings.headers().contains(name))
                    .map(name -> Finding.of(
                            "The decision sets the upstream header " + name + ", which policy.headers does not list"))
                    .toList();
            return Future.succeededFuture(
                    new Policy.Answer(decision, policy.files().revision(), false));
        } catch (IllegalArgumentException e) {
            return fail(
                    "gave a malformed decision", List.of(Finding.of("The decision is malformed: " + e.getMessage())));
        }
    }

    private Future<Policy.Answer> fail(String fault, List<Finding> causes) {
        faults = causes;
        return Future.failedFuture(ErrorCode.POLICY_UNAVAILABLE.refuse("The policy " + fault));
    }

    @Override
    public boolean ready() {
        return true;
    }

    @Override
    public void close() {}
}
