package dev.fieldgate.gate;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.audit.Audit;
import dev.fieldgate.audit.AuditRecord;
import dev.fieldgate.audit.Outcome;
import dev.fieldgate.audit.Redaction;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.policy.PolicyInput;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Writes each operation's audit line, metrics and trace attributes. What can't be audited does not pass. */
final class Recorder {
    private static final Duration[] BUCKETS = LongStream.of(100, 250, 1_000, 2_500, 10_000, 50_000, 250_000, 2_000_000)
            .mapToObj(micros -> Duration.ofNanos(micros * 1000))
            .toArray(Duration[]::new);

    /** Every label is an enum, so the number of series is bounded. */
    private record Series(
            Door door, Outcome outcome, @Nullable ErrorCode code) {}

    private final Audit audit;
    private final Redaction redaction;
    private final MeterRegistry meters;
    private final Map<Series, Counter> counters = new ConcurrentHashMap<>();
    private final Timer durations;

    Recorder(Audit audit, Redaction redaction, MeterRegistry meters) {
        this.audit = audit;
        this.redaction = redaction;
        this.meters = meters;
        this.durations = Timer.builder("fieldgate.decision.duration")
                .description("From a request's arrival to its verdict")
                .serviceLevelObjectives(BUCKETS)
                .register(meters);
    }

    /** The size of what {@link #record} will write. */
    long weightOf(List<Passage> passages) {
        if (!audit.wantsInputs()) {
            return 0;
        }
        return passages.stream()
                .mapToLong(passage ->
                        passage.input == null ? 0 : passage.input.analysis().weight())
                .sum();
    }

    void record(Passage passage) {
        long total = System.nanoTime() - passage.call.startedAt();
        AuditRecord record = recordOf(passage, total);
        if (!audit.record(record) && passage.isAllowed()) {
            passage.refuse(Refusal.of(ErrorCode.OVERLOADED, "The audit log is not keeping up (audit.queue)"));
        }
        Outcome outcome = outcomeOf(passage);
        Refusal refusal = refusalOf(passage);
        counters.computeIfAbsent(
                        new Series(passage.call.door(), outcome, refusal == null ? null : refusal.code()),
                        this::counter)
                .increment();
        durations.record(total, TimeUnit.NANOSECONDS);
        passage.call.trace().note("fieldgate.decision.id", passage.call.id());
        passage.call.trace().note("fieldgate.verdict", outcome.label());
    }

    private AuditRecord recordOf(Passage passage, long total) {
        PolicyInput input = passage.input;
        return new AuditRecord(
                passage.call.id(),
                passage.index,
                passage.call.door().label(),
                passage.call.http().clientIp(),
                passage.identity,
                input == null ? null : input.analysis(),
                passage.answer,
                outcomeOf(passage),
                refusalOf(passage),
                new AuditRecord.Timings(passage.identifyNanos, passage.analyseNanos, passage.policyNanos, total),
                passage.asked && input != null && audit.wantsInputs() ? redaction.apply(input.toJson()) : null);
    }

    private static @Nullable Refusal refusalOf(Passage passage) {
        return passage.verdict() instanceof Verdict.Refused refused ? refused.refusal() : passage.waived;
    }

    private static Outcome outcomeOf(Passage passage) {
        if (!(passage.verdict() instanceof Verdict.Allowed allowed)) {
            return Outcome.of(requireNonNull(refusalOf(passage)).code());
        }
        if (allowed.pruned() != null) {
            return Outcome.FILTERED;
        }
        return passage.waived == null ? Outcome.ALLOWED : Outcome.WOULD_DENY;
    }

    private Counter counter(Series series) {
        ErrorCode code = series.code();
        return meters.counter(
                "fieldgate.decisions",
                Tags.of(
                                "door",
                                series.door().label(),
                                "verdict",
                                series.outcome().label())
                        .and("code", code == null ? "none" : code.name()));
    }
}
