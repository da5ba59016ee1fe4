package dev.fieldgate.workbench.explain;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.audit.AuditRecord;
import dev.fieldgate.audit.Outcome;
import dev.fieldgate.budget.Budget;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.filter.Pruned;
import dev.fieldgate.gate.Denials;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.policy.tool.Finding;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the gate made of one operation. */
public final class Explanation {
    private static final String WHOLE = "the policy refused the whole operation";

    private final Verdict verdict;
    private final AuditRecord record;
    private final Evaluation evaluation;

    Explanation(Verdict verdict, AuditRecord record, Evaluation evaluation) {
        this.verdict = verdict;
        this.record = record;
        this.evaluation = evaluation;
    }

    /** Also true where only a dry run lets it pass. */
    public boolean isRefused() {
        return record.outcome() != Outcome.ALLOWED && record.outcome() != Outcome.FILTERED;
    }

    /** Null if the operation was refused before it reached the policy. */
    public @Nullable ObjectNode input() {
        return evaluation.input;
    }

    /** Why the policy failed or answered nonsense. A decision that is merely undefined is no failure. */
    public Optional<Finding> failure() {
        return evaluation.undefined
                ? Optional.empty()
                : evaluation.faults.stream().findFirst();
    }

    /** @throws SetupException if the policy could not be asked at all */
    public void requireCompiled() {
        if (!evaluation.compiles) {
            throw new SetupException(evaluation.faults.stream()
                    .map(Finding::toString)
                    .collect(Collectors.joining("\n  ", "The policy does not load:\n  ", "")));
        }
    }

    public ObjectNode toJson() {
        ObjectNode json =
                Json.object().put("version", 1).put("verdict", record.outcome().label());
        Refusal refusal = record.refusal();
        if (verdict instanceof Verdict.Refused refused) {
            json.put("status", refused.refusal().status())
                    .put("code", refused.refusal().code().name());
        }
        json.set("errors", refusal == null ? Json.array() : refusal.errors());
        Identity caller = record.caller();
        if (caller != null) {
            json.set("caller", caller.toJson().without("claims"));
        }
        ArrayNode fields = json.putArray("fields");
        Analysis analysis = record.analysis();
        if (analysis != null) {
            json.set("operation", operation(analysis));
            writeFields(fields, analysis.operation());
        }
        json.set("prints", Json.strings(evaluation.prints));
        evaluation.faults.stream().map(Finding::toJson).forEach(json.putArray("faults")::add);
        if (verdict instanceof Verdict.Allowed allowed) {
            writeForwarded(json, allowed);
        }
        return json;
    }

    private ObjectNode operation(Analysis analysis) {
        if (evaluation.input != null) {
            return evaluation.input.withObjectProperty("operation");
        }
        return Json.object()
                .put("type", analysis.prepared().type())
                .put("depth", analysis.operation().depth())
                .put("aliases", analysis.prepared().aliases())
                .put("cost", analysis.measures().cost())
                .put("nodes", analysis.measures().nodes());
    }

    private void writeForwarded(ObjectNode json, Verdict.Allowed allowed) {
        Pruned pruned = allowed.pruned();
        json.putObject("upstream")
                .put("query", pruned == null ? allowed.analysis().prepared().printed() : pruned.query())
                .set("headers", Json.tree(allowed.upstreamHeaders()));
        Budget budget = requireNonNull(record.answer()).decision().budget();
        if (budget != null) {
            json.putObject("budget")
                    .put("key", budget.key())
                    .put("points", budget.points())
                    .put("seconds", budget.seconds());
        }
    }

    private void writeFields(ArrayNode out, Operation operation) {
        Map<ResolvedField, String> reasons = new HashMap<>();
        Policy.Answer answer = record.answer();
        if (answer != null) {
            Denials denials = Denials.of(answer.decision(), operation);
            if (!answer.decision().allow() || !denials.unmatched().isEmpty()) {
                operation.fields().forEach(field -> reasons.put(field, WHOLE));
            }
            denials.fields()
                    .forEach(denial -> reasons.put(denial.field(), Objects.requireNonNullElse(denial.reason(), "")));
        }
        for (ResolvedField field : operation.fields()) {
            ObjectNode entry = out.addObject().put("coordinate", field.site().coordinate());
            entry.set("path", Json.strings(field.site().path()));
            entry.set("args", field.args());
            String reason = reasons.get(field);
            if (reason != null) {
                entry.put("verdict", "denied").put("reason", reason);
            } else {
                entry.put("verdict", answer == null ? "undecided" : "allowed");
            }
        }
    }
}
