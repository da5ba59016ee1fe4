package dev.fieldgate.door.wire;

import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Gate;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.trace.Tracing;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;

/** What every door is built from. */
public record DoorKit(
        Vertx vertx,
        Gate gate,
        WireSettings limits,
        Admission admission,
        HttpReader reader,
        Workers workers,
        TrustedProxies proxies,
        Tracing tracing,
        MeterRegistry meters) {

    /** Starts a call and its trace; the door ends the trace. */
    public Call begin(Door door, HttpFacts http) {
        return Call.begin(door, http, tracing.begin("graphql", http.headers()));
    }
}
