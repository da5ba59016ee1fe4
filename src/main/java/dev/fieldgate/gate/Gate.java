package dev.fieldgate.gate;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.audit.Redaction;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.operation.FilePlaces;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.policy.PolicyInput;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Lazy;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides operations. No future that gives a {@link Ruling} or a {@link Verdict} fails: whatever goes wrong is a
 * refusal, and has its audit line. Futures complete on the caller's context.
 */
public final class Gate {
    private static final int LARGE_OPERATION = 16 * 1024;
    private static final GraphqlRequest INTROSPECTION = GraphqlRequest.of("{__schema{queryType{name}}}", null, null);

    private final Stages stages;
    private final GateSettings settings;
    private final CallerHeaders callerHeaders;
    private final Documents documents;
    private final Enforcement enforcement;
    private final Charging charging;
    private final Recorder recorder;
    private final AtomicLong generation = new AtomicLong();

    public Gate(Stages stages, GateSettings settings, MeterRegistry meters) {
        this.stages = stages;
        this.settings = settings;
        this.callerHeaders = new CallerHeaders(settings.policyHeaders(), settings.tokenHeader());
        this.documents = new Documents(stages.safelist(), stages.persisted());
        this.enforcement = new Enforcement(settings, stages.workers());
        this.charging = new Charging(stages.budgets(), settings.mode());
        this.recorder = new Recorder(stages.audit(), new Redaction(settings.redacted()), meters);
        stages.policy().onReload(generation::incrementAndGet);
    }

    /** A whole request. {@code reader} runs only for a known caller, so strangers cost no parsing and learn nothing. */
    public Future<Ruling> admit(Call call, Supplier<Future<Submission>> reader) {
        return identify(call)
                .compose(
                        identity -> {
                            long identifyNanos = System.nanoTime() - call.startedAt();
                            return Futures.attempt(reader)
                                    .compose(
                                            submission -> decide(call, identity, identifyNanos, submission),
                                            failure -> refused(call, identity, failure));
                        },
                        failure -> refused(call, null, failure));
    }

    /**
     * For an operation or a socket that outlives its request, and may ask again. A failure is not recorded: give it to {@link #refuse}.
     * Afterwards the call's headers are as the policy and the upstream must see them.
     */
    public Future<Identity> identify(Call call) {
        MultiMap headers = call.http().headers();
        return Futures.attempt(() -> stages.identify().apply(headers)).map(identity -> {
            callerHeaders.clean(headers, identity);
            return identity;
        });
    }

    /** One operation of a caller who is already identified. */
    public Future<Verdict> decide(Call call, Identity identity, GraphqlRequest request) {
        return decide(call, identity, Submission.of(request));
    }

    /** As above, for a door that counts the heap which the operation takes. */
    public Future<Verdict> decide(Call call, Identity identity, Submission single) {
        return decide(call, identity, 0, single).map(Ruling::first);
    }

    /** Records a request that its door turned away. */
    public Refusal refuse(Call call, @Nullable Identity identity, Throwable failure) {
        Refusal refusal = Refusal.from(failure);
        recorder.record(passage(call, identity, Submission.Kind.SINGLE, null).refuse(refusal));
        return refusal;
    }

    /** Whether the policy would let this caller read the schema. Nothing is recorded or charged. */
    public Future<Boolean> mayIntrospect(Call call, Identity identity) {
        Passage passage = passage(call, identity, Submission.Kind.SINGLE, null);
        return judge(passage, identity, INTROSPECTION).map(judged -> judged.isAllowed() && judged.waived == null);
    }

    /** Decides a running operation again. It is recorded, but not charged twice. */
    Future<Verdict> review(Call call, Identity identity, Verdict.Allowed running) {
        Call again = new Call(call.id(), call.door(), call.http(), Trace.NONE, System.nanoTime());
        GraphqlRequest sent = running.request();
        GraphqlRequest request = new GraphqlRequest(
                running.analysis().prepared().source(),
                sent.operationName(),
                sent.variables(),
                sent.extensions(),
                null,
                null,
                List.of());
        return judge(passage(again, identity, Submission.Kind.SINGLE, null), identity, request)
                .compose(passage -> record(List.of(passage), false))
                .map(Ruling::first);
    }

    /** How many times the policy has been reloaded. */
    long generation() {
        return generation.get();
    }

    private Future<Ruling> decide(Call call, Identity identity, long identifyNanos, Submission submission) {
        boolean batch = submission.kind() == Submission.Kind.BATCH;
        List<Future<Passage>> judged = new ArrayList<>();
        for (GraphqlRequest request : submission.requests()) {
            Passage passage = passage(call, identity, submission.kind(), batch ? judged.size() : null);
            passage.identifyNanos = identifyNanos;
            passage.filePaths = submission.filePaths();
            passage.holdHeap = submission.holdHeap();
            judged.add(judge(passage, identity, request));
        }
        return Futures.all(judged)
                .compose(passages -> Futures.all(GatewayBatch.allOrNone(passages).stream()
                        .map(charging::charge)
                        .toList()))
                .compose(passages -> record(GatewayBatch.allOrNone(passages), batch));
    }

    private Future<Passage> judge(Passage passage, Identity identity, GraphqlRequest request) {
        return Futures.attempt(() -> analyse(passage, identity, request))
                .compose(this::limit)
                .compose(this::ask)
                .otherwise(passage::fail);
    }

    private Future<Passage> analyse(Passage passage, Identity identity, GraphqlRequest request) {
        Safelist safelist = stages.safelist();
        return documents
                .find(passage.call.door(), request, identity)
                .compose(found -> stages.analyzer()
                        .analyse(stages.schema().get(), found.text(), request)
                        .compose(analysis -> {
                            Lazy<Boolean> trusted = new Lazy<>(
                                    () -> !safelist.isEmpty() && safelist.trusts(analysis.prepared(), identity));
                            passage.input =
                                    new PolicyInput(identity, analysis, request, passage.call.http(), trusted::get);
                            passage.analyseNanos = passage.lap();
                            return documents.remember(found).map(passage);
                        }));
    }

    private Future<Passage> limit(Passage passage) {
        PolicyInput input = requireNonNull(passage.input);
        PreparedOperation prepared = input.analysis().prepared();
        if (prepared.isMutation() && input.http().method().equals("GET") && passage.call.door() != Door.WEBSOCKET) {
            throw Refusal.of(ErrorCode.METHOD_NOT_ALLOWED, "Send a mutation with POST")
                    .withHeader("allow", "POST")
                    .exception();
        }
        if (prepared.isSubscription() && passage.kind == Submission.Kind.BATCH) {
            throw ErrorCode.BAD_REQUEST.refuse("A subscription can't be part of a batch");
        }
        passage.filePaths.forEach(path -> FilePlaces.check(prepared, path));
        input.analysis().measures().check(settings.measures());
        if (input.analysis().weight() > LARGE_OPERATION) {
            passage.holdHeap.accept(input.analysis().operation().heapBytes());
        }
        if (!settings.enforceSafelist()) {
            return Future.succeededFuture(passage);
        }
        return stages.workers().runIfLarge(input.analysis().weight(), () -> {
            if (!input.trusted().getAsBoolean()) {
                throw ErrorCode.OPERATION_NOT_TRUSTED.refuse("The operation is not on the safelist");
            }
            return passage;
        });
    }

    private Future<Passage> ask(Passage passage) {
        PolicyInput input = requireNonNull(passage.input);
        passage.asked = true;
        return stages.policy()
                .decide(input, passage.call.trace())
                .andThen(ended -> passage.policyNanos = passage.lap())
                .compose(answer -> {
                    passage.answer = answer;
                    return enforcement.apply(passage, input, answer.decision());
                })
                .map(verdict -> {
                    passage.verdict = verdict;
                    return passage;
                });
    }

    private Future<Ruling> record(List<Passage> passages, boolean batch) {
        Supplier<Ruling> record = () -> {
            passages.forEach(recorder::record);
            return new Ruling(
                    GatewayBatch.allOrNone(passages).stream()
                            .map(Passage::verdict)
                            .toList(),
                    batch);
        };
        return stages.workers().runIfLarge(recorder.weightOf(passages), record).otherwise(failure -> {
            Refusal refusal = Refusal.from(failure);
            passages.forEach(passage -> passage.refuse(refusal).asked = false);
            return record.get();
        });
    }

    private Future<Ruling> refused(Call call, @Nullable Identity identity, Throwable failure) {
        return Future.succeededFuture(new Ruling(List.of(new Verdict.Refused(refuse(call, identity, failure))), false));
    }

    private Passage passage(Call call, @Nullable Identity identity, Submission.Kind kind, @Nullable Integer index) {
        Passage passage = new Passage(call, kind, index, generation.get());
        passage.identity = identity;
        return passage;
    }
}
