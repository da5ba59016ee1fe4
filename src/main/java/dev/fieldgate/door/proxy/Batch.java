package dev.fieldgate.door.proxy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import java.util.ArrayList;
import java.util.List;

/**
 * Answers an array batch. Each allowed operation is an upstream request of its own, with its own headers, so the
 * upstream need not know batches. With a mutation among them they run one after another, in order.
 */
final class Batch {
    private final Exchange exchange;
    private final Admission.Lease lease;
    private final Forwarder forwarder;

    Batch(Exchange exchange, Admission.Lease lease, Forwarder forwarder) {
        this.exchange = exchange;
        this.lease = lease;
        this.forwarder = forwarder;
    }

    void answer(List<Verdict> verdicts) {
        boolean inOrder = verdicts.stream()
                .anyMatch(verdict -> verdict instanceof Verdict.Allowed allowed
                        && allowed.analysis().prepared().isMutation());
        List<Future<ObjectNode>> results = new ArrayList<>();
        for (Verdict verdict : verdicts) {
            boolean waits = inOrder && !results.isEmpty();
            results.add(
                    waits ? results.get(results.size() - 1).compose(earlier -> resultOf(verdict)) : resultOf(verdict));
        }
        Futures.all(results)
                .map(all -> Buffer.buffer(Json.bytes(Json.array().addAll(all))))
                .onComplete(body -> exchange.send(exchange.accept().contentType(), body), exchange::fail);
    }

    private Future<ObjectNode> resultOf(Verdict verdict) {
        if (!(verdict instanceof Verdict.Allowed allowed)) {
            return Future.succeededFuture(refused(((Verdict.Refused) verdict).refusal()));
        }
        if (exchange.isOver()) {
            return Future.succeededFuture(Json.object());
        }
        return Futures.attempt(() -> forwarder.fetch(exchange, lease, allowed))
                .map(result -> {
                    MultiMap headers = exchange.response().headers();
                    result.head()
                            .headers()
                            .getAll(HttpHeaders.SET_COOKIE)
                            .forEach(cookie -> headers.add("set-cookie", cookie));
                    allowed.responseHeaders().forEach(headers::set);
                    return result.body();
                })
                .otherwise(failure -> refused(Refusal.from(failure)));
    }

    private ObjectNode refused(Refusal refusal) {
        if (refusal.code() == ErrorCode.RATE_LIMITED) {
            refusal.headers().forEach(exchange.response().headers()::set);
        }
        return refusal.toJson();
    }
}
