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
        // The credentials may have been revoked since the socket opened.
        return kit.gate()
                .identify(call)
                .compose(
                        still -> kit.gate().decide(call, identity, request),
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

    Future<Void> next(ObjectNode result) {
        expectMore();
        Pruned pruned = requireNonNull(allowed).pruned();
        return new Hints(kit.gate())
                .hide(call, identity, pruned == null ? result : pruned.restore(result))
                .compose(shown -> over ? Future.succeededFuture() : client.send(Messages.of("next", id, shown)));
    }

    Future<Void> error(JsonNode errors) {
        return new Hints(kit.gate())
                .hide(call, identity, Json.object().set("errors", errors))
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
