package dev.fieldgate.door.websocket;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.proxy.Hints;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.filter.Pruned;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.gate.Vigil;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.GraphqlRequest;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One {@code subscribe} message, from its decision to its last result. */
final class SocketOperation {
    private final DoorKit kit;
    private final ClientSocket client;
    private final String id;
    private final Call call;
    private final Identity identity;
    private final List<Runnable> endings = new ArrayList<>();
    private Verdict.@Nullable Allowed allowed;
    private long silenceTimer = -1;
    private boolean forwarded;
    private boolean over;

    SocketOperation(DoorKit kit, ClientSocket client, String id, Call call, Identity identity) {
        this.kit = kit;
        this.client = client;
        this.id = id;
        this.call = call;
        this.identity = identity;
    }

    /** Completes once the operation is with the upstream, or has been refused. */
    Future<Void> start(byte[] message, Supplier<GraphqlRequest> reader) {
        Submission request;
        try {
            Admission.Lease lease = kit.admission().enter();
            endings.add(lease::release);
            lease.holdBytes(message.length);
            lease.holdTree(message, kit.limits().jsonTokens());
            request = Submission.of(reader.get()).heldBy(lease::hold);
        } catch (RuntimeException e) {
            return refuse(kit.gate().refuse(call, identity, e));
        }
        // The credentials may have been revoked, or have lost a role, since the socket opened.
        return kit.gate()
                .identify(call)
                .compose(
                        current -> kit.gate().decide(call, current, request),
                        failure -> Future.succeededFuture(
                                new Verdict.Refused(kit.gate().refuse(call, identity, failure))))
                .compose(verdict -> verdict instanceof Verdict.Refused refused
                        ? refuse(refused.refusal())
                        : forward((Verdict.Allowed) verdict))
                .recover(failure -> refuse(Refusal.from(failure)));
    }

    /** Whether it would run for ever. */
    boolean isSubscription() {
        return allowed != null && allowed.analysis().prepared().isSubscription();
    }

    /**
     * The message that must end it before its socket closes, if any. A client sends its unfinished operations again on
     * its next socket, and a mutation that the upstream already has would then run twice.
     */
    @Nullable
    ObjectNode farewell(Refusal cause) {
        if (!forwarded || !requireNonNull(allowed).analysis().prepared().isMutation()) {
            return null;
        }
        return Messages.refusal(
                id, call, Refusal.of(cause.code(), cause.message() + ". The mutation may have taken effect"));
    }

    /** Its upstream socket has ended. Gives whether the client may start it again, on a new socket. */
    boolean lose(Refusal cause, boolean passing) {
        if (passing && isSubscription()) {
            return true;
        }
        finish(Objects.requireNonNullElseGet(farewell(cause), () -> Messages.refusal(id, call, cause)), true);
        return false;
    }

    Future<Void> next(ObjectNode result) {
        expectMore();
        Verdict.Allowed verdict = requireNonNull(allowed);
        Pruned pruned = verdict.pruned();
        return new Hints(kit.gate())
                .hide(call, verdict.identity(), pruned == null ? result : pruned.restore(result))
                .compose(shown -> over ? Future.succeededFuture() : client.send(Messages.of("next", id, shown)));
    }

    Future<Void> error(JsonNode errors) {
        return new Hints(kit.gate())
                .hide(call, requireNonNull(allowed).identity(), Json.object().set("errors", errors))
                .compose(shown -> finish(Messages.of("error", id, shown.path("errors")), false));
    }

    Future<Void> complete() {
        return finish(Messages.of("complete", id), false);
    }

    /** Ends it without a word to the client. */
    void cancel() {
        end(false);
    }

    private Future<Void> forward(Verdict.Allowed verdict) {
        if (over) {
            return Future.succeededFuture();
        }
        allowed = verdict;
        if (isSubscription()) {
            endings.add(kit.admission().subscribe());
        }
        endings.add(new Vigil(kit.vertx(), kit.gate(), call, verdict, this::refuse)::stop);
        UpstreamSocket upstream = client.upstreamFor(call, verdict);
        return upstream.ready().compose(ready -> {
            if (over || client.closeIfExpired()) {
                return Future.succeededFuture();
            }
            String upstreamId = upstream.newId();
            endings.add(() -> upstream.cancel(upstreamId));
            expectMore();
            forwarded = true;
            return upstream.subscribe(upstreamId, this, verdict.upstreamBody());
        });
    }

    /** Only a subscription may stay silent. */
    private void expectMore() {
        if (!isSubscription()) {
            long millis = client.upstreamTimeout().toMillis();
            kit.vertx().cancelTimer(silenceTimer);
            silenceTimer = kit.vertx()
                    .setTimer(
                            millis,
                            timer -> refuse(Refusal.of(
                                    ErrorCode.UPSTREAM_TIMEOUT,
                                    "The upstream did not answer within " + millis + " ms (upstream.timeout)")));
        }
    }

    private Future<Void> refuse(Refusal refusal) {
        return finish(Messages.refusal(id, call, refusal), refusal.status() >= 500);
    }

    private Future<Void> finish(ObjectNode last, boolean failed) {
        Future<Void> sent = over ? Future.succeededFuture() : client.send(last);
        end(failed);
        return sent;
    }

    private void end(boolean failed) {
        if (!over) {
            over = true;
            kit.vertx().cancelTimer(silenceTimer);
            endings.forEach(Runnable::run);
            call.trace().end(failed);
            client.forget(id);
        }
    }
}
