package dev.fieldgate.door.gateway;

import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Ruling;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.upstream.UpstreamHeaders;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** What the gateway doors share: the gate's verdict, and the refusals of a door that can't rewrite a request. */
public final class Checkpoint {
    private final DoorKit kit;
    private final HeaderEdits edits;

    public Checkpoint(DoorKit kit, HeaderEdits edits) {
        this.kit = kit;
        this.edits = edits;
    }

    /**
     * Never fails.
     *
     * @param question the gateway's own request to us
     * @param describe finds the caller's request in it
     */
    Future<Answer> check(Door door, HttpServerRequest question, Function<Admission.Lease, Future<Described>> describe) {
        Admission.Lease lease;
        try {
            lease = kit.admission().enter();
        } catch (RefusedException e) {
            return Future.succeededFuture(unread(door, question, e));
        }
        return Futures.attempt(() -> describe.apply(lease))
                .compose(described -> decide(door, described, lease))
                .otherwise(failure -> unread(door, question, failure))
                .andThen(answered -> lease.release());
    }

    private Future<Answer> decide(Door door, Described described, Admission.Lease lease) {
        HttpFacts http = described.http();
        Set<String> sent = http.headers().names().stream()
                .map(name -> name.toLowerCase(Locale.ROOT))
                .collect(Collectors.toSet());
        Call call = kit.begin(door, http);
        return kit.gate()
                .admit(call, () -> {
                    checkIsPlain(door, http, sent);
                    return kit.reader()
                            .read(http, lease, described.body())
                            .map(read -> checkIsFaithful(read, described));
                })
                .map(ruling -> answer(call, sent, ruling))
                .onSuccess(answer -> call.trace().end(answer instanceof Answer.Stop stop && stop.status() >= 500));
    }

    private Answer answer(Call call, Set<String> sent, Ruling ruling) {
        List<Verdict.Allowed> allowed = new ArrayList<>();
        for (Verdict verdict : ruling.verdicts()) {
            if (verdict instanceof Verdict.Refused refused) {
                return Answer.Stop.of(call, refused.refusal());
            }
            allowed.add((Verdict.Allowed) verdict);
        }
        return edits.of(call, sent, allowed);
    }

    private Answer unread(Door door, HttpServerRequest question, Throwable failure) {
        Call call = Call.begin(door, kit.proxies().describe(question), Trace.NONE);
        return Answer.Stop.of(call, kit.gate().refuse(call, null, failure));
    }

    /** Refuses the headers with which the upstream would get more, or something else, than we were shown. */
    private void checkIsPlain(Door door, HttpFacts http, Set<String> sent) {
        for (String name : sent) {
            String folded = HeaderNames.fold(name);
            if (folded.equals("upgrade") || folded.startsWith("sec-websocket-")) {
                throw ErrorCode.BAD_REQUEST.refuse(
                        "A gateway shows us nothing after an upgrade: route WebSockets through Fieldgate's proxy");
            }
            if (UpstreamHeaders.OVERRIDES.contains(folded)) {
                throw ErrorCode.BAD_REQUEST.refuse("Behind a gateway, a request can't have the header " + folded);
            }
        }
        if (http.headers().getAll("x-envoy-auth-partial-body").stream().anyMatch(value -> !value.equals("false"))) {
            throw ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                    "The gateway showed us only a part of the body (allow_partial_message)");
        }
        edits.checkNoneIsHopByHop(http.headers());
        if (door == Door.FORWARD || door == Door.KONG) {
            edits.checkHasNoTwins(sent);
        }
    }

    private static Submission checkIsFaithful(Submission submission, Described described) {
        if (described.mayBeAltered() && !submission.requests().stream().allMatch(TextBody::isUnaltered)) {
            throw ErrorCode.BAD_REQUEST.refuse("Envoy may have put a ! into this body: turn on its pack_as_bytes");
        }
        return submission;
    }
}
