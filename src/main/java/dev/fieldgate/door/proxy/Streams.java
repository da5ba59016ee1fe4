package dev.fieldgate.door.proxy;

import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.gate.Vigil;
import io.vertx.core.Context;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The replies that go on for a long time: subscriptions over SSE or multipart, and {@code @defer}. */
final class Streams {
    private final DoorKit kit;
    private final Set<Runnable> stoppers = ConcurrentHashMap.newKeySet();
    private volatile boolean draining;

    Streams(DoorKit kit) {
        this.kit = kit;
    }

    /** Counts a subscription before it is sent. */
    void enter(Exchange exchange) {
        if (draining) {
            throw ErrorCode.OVERLOADED.refuse("Fieldgate is stopping");
        }
        exchange.onEnd(kit.admission().subscribe());
    }

    /** Ends the stream when its token expires, when a new policy refuses it, or, for a subscription, when we stop. */
    void watch(Exchange exchange, Verdict.Allowed allowed, boolean events) {
        Runnable stop = () -> stop(exchange, events);
        Vigil vigil = new Vigil(kit.vertx(), kit.gate(), exchange.call(), allowed, refusal -> stop.run());
        exchange.onEnd(vigil::stop);
        if (allowed.analysis().prepared().isSubscription()) {
            Context loop = kit.vertx().getOrCreateContext();
            Runnable stopper = () -> loop.runOnContext(now -> stop.run());
            stoppers.add(stopper);
            exchange.onEnd(() -> stoppers.remove(stopper));
            if (draining) {
                stop.run();
            }
        }
    }

    void drain() {
        draining = true;
        stoppers.forEach(Runnable::run);
    }

    /**
     * We may be in the middle of an event or a part, so we add none of our own. An SSE client takes an end without
     * {@code complete} as a cue to connect again, and then gets its answer; a multipart reply must not look whole.
     */
    private static void stop(Exchange exchange, boolean events) {
        if (exchange.isOver()) {
            return;
        }
        if (events) {
            exchange.response().end();
        } else {
            exchange.abort();
        }
    }
}
