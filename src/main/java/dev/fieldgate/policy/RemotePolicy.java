package dev.fieldgate.policy;

import dev.fieldgate.net.Endpoint;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Threads;
import dev.fieldgate.work.ThrottledLog;
import dev.fieldgate.work.Workers;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import org.jboss.logging.Logger;

/** An OPA that someone else runs. We can't see its policy, so it gets the whole input and nothing is cached. */
public final class RemotePolicy implements Policy {
    private static final Logger LOG = Logger.getLogger(RemotePolicy.class);
    private static final Duration PROBE_PAUSE = Duration.ofSeconds(1);

    private final ThrottledLog faults = new ThrottledLog(RemotePolicy.class);
    private final OpaAddress address;
    private final OpaClient opa;
    private final Workers workers;
    private final Duration timeout;
    private final ScheduledExecutorService timer = Threads.timer("opa-probe");
    private volatile boolean ready;

    public RemotePolicy(Vertx vertx, URI url, PolicySettings settings, Workers workers) {
        this.address = new OpaAddress(Endpoint.of(url), null, settings.token(), settings.tls());
        this.opa = new OpaClient(vertx, address, settings);
        this.workers = workers;
        this.timeout = settings.timeout();
        LOG.info("Asking " + address + ". The decision cache is off: that OPA's policy can change without our knowing");
        timer.execute(this::probe);
        Threads.repeat(timer, PROBE_PAUSE, this::probe);
    }

    @Override
    public Future<Answer> decide(PolicyInput input, Trace trace) {
        return workers.runIfLarge(
                        input.analysis().weight(),
                        () -> input.question(InputPaths.EVERYTHING).body())
                .compose(question -> opa.ask(question, trace))
                .map(reply -> new Answer(reply.decision(), null, false));
    }

    /** An OPA that keeps its health page from us is up, which is all that we can learn. */
    private void probe() {
        ready = Futures.await(opa.get("/health?bundles", timeout)
                .map(answer -> answer.status() < 500 || notReady("status " + answer.status()))
                .otherwise(failure -> notReady(String.valueOf(failure.getMessage()))));
    }

    private boolean notReady(String cause) {
        faults.warn(address + " is not ready: " + cause);
        return false;
    }

    @Override
    public boolean ready() {
        return ready;
    }

    @Override
    public void close() {
        timer.shutdownNow();
        opa.close();
    }
}
