package dev.fieldgate.policy;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.cache.Bytes;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.cache.Doorkeeper;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.FileWatch;
import dev.fieldgate.files.Reloads;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Threads;
import dev.fieldgate.work.ThrottledLog;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.locks.LockSupport;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Fieldgate's own OPA on {@code policy.dir}. A reload starts a second OPA on a copy of the files and switches over in
 * one step, so no request meets half a policy, and every answer belongs to one known revision.
 */
public final class ManagedPolicy implements Policy {
    private static final Logger LOG = Logger.getLogger(ManagedPolicy.class);
    private static final Duration CHECK_PAUSE = Duration.ofMillis(200);
    private static final Duration QUIET = Duration.ofSeconds(1);
    private static final int SILENT_PROBES = 3;

    /** Ordered, so that inputs which a caller made collide stay cheap to look up. */
    private record Key(Revision revision, Bytes question) implements Comparable<Key> {
        @Override
        public int compareTo(Key other) {
            return question.compareTo(other.question);
        }
    }

    /** @param key null where the answer must not be cached */
    private record Posed(Question question, @Nullable Key key) {}

    private final Path dir;
    private final Revision.Launcher launcher;
    private final Workers workers;
    private final Doorkeeper<Key, OpaClient.Reply> decisions;
    private final Reloads reloads;
    private final Counter restarts;
    private final FileWatch watch;
    private final ScheduledExecutorService supervisor = Threads.timer("opa-supervisor");
    private final ThrottledLog faults = new ThrottledLog(ManagedPolicy.class);
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private volatile Revision current;
    private volatile int silentProbes;
    private long probedAt = System.nanoTime();
    private boolean closed;

    /**
     * Blocks until the policy is in force.
     *
     * @throws SetupException if it does not load
     */
    public ManagedPolicy(
            Vertx vertx, PolicySettings settings, boolean schemaHasDirectives, Workers workers, MeterRegistry meters) {
        Path binary = OpaBinary.find(settings, LOG::info);
        this.dir = requireNonNull(settings.dir());
        this.launcher =
                new Revision.Launcher(vertx, binary, settings, schemaHasDirectives, BuiltIns.nonDeterministic(binary));
        this.workers = workers;
        this.decisions = new Caches(meters)
                .guarded(
                        "decisions",
                        settings.cacheBytes(),
                        (key, reply) -> key.question().length() + 8L * reply.bytes());
        this.reloads = new Reloads("policy", meters);
        this.restarts = meters.counter("fieldgate.opa.restarts");
        this.watch = new FileWatch(PolicyFiles.treeAt(dir));
        this.current = launcher.launch(PolicyFiles.read(dir));
        announce(current);
        watch.start(() -> reloads.attempt(this::reload));
        Threads.repeat(supervisor, CHECK_PAUSE, this::supervise);
    }

    @Override
    public Future<Answer> decide(PolicyInput input, Trace trace) {
        Revision revision = current;
        return revision.during(() -> workers.runIfLarge(input.analysis().weight(), () -> pose(revision, input))
                .compose(posed -> answer(revision, posed, trace)));
    }

    private static Posed pose(Revision revision, PolicyInput input) {
        Question question = input.question(revision.shortcuts().reads());
        boolean cacheable = revision.shortcuts().noCacheBecause() == null;
        return new Posed(question, cacheable ? new Key(revision, question.key()) : null);
    }

    private Future<Answer> answer(Revision revision, Posed posed, Trace trace) {
        Key key = posed.key();
        OpaClient.Reply known = key == null ? null : decisions.get(key);
        if (known != null) {
            return Future.succeededFuture(new Answer(known.decision(), revision.name(), true));
        }
        return revision.opa().client().ask(posed.question().body(), trace).map(reply -> {
            if (key != null && revision == current) {
                decisions.offer(key, reply);
            }
            return new Answer(reply.decision(), revision.name(), false);
        });
    }

    @Override
    public boolean ready() {
        return current.opa().isAlive() && silentProbes == 0;
    }

    @Override
    public void onReload(Runnable listener) {
        listeners.add(listener);
    }

    private void reload() {
        PolicyFiles files = PolicyFiles.read(dir);
        if (files.texts().equals(current.files().texts())) {
            return;
        }
        Revision next = launcher.launch(files);
        Revision earlier = replace(next);
        announce(next);
        listeners.forEach(Runnable::run);
        Threads.named("opa-retire")
                .newThread(() -> earlier.retire(launcher.settings().timeout()))
                .start();
    }

    /** Gives the revision that is no longer needed. */
    private synchronized Revision replace(Revision next) {
        if (closed) {
            return next;
        }
        Revision earlier = current;
        current = next;
        silentProbes = 0;
        decisions.clear();
        return earlier;
    }

    private void supervise() {
        Revision watched = current;
        if (watched.opa().isAlive() && !isFrozen(watched.opa())) {
            return;
        }
        if (watched == current) {
            faults.warn("OPA has " + (watched.opa().isAlive() ? "stopped answering" : "died") + "; starting it again");
            watched.close();
            restart(watched);
        }
    }

    /** A busy OPA proves itself by its answers; a quiet one is probed. */
    private boolean isFrozen(OpaProcess opa) {
        if (System.nanoTime() - probedAt > QUIET.toNanos()) {
            boolean answers = opa.client().answeredWithin(QUIET) || opa.isHealthy() || opa != current.opa();
            silentProbes = answers ? 0 : silentProbes + 1;
            probedAt = System.nanoTime() - (answers ? 0 : QUIET.toNanos());
        }
        return silentProbes >= SILENT_PROBES;
    }

    private void restart(Revision dead) {
        try {
            Revision next = launcher.launch(dead.files());
            Revision unused;
            synchronized (this) {
                unused = dead == current ? replace(next) : next;
            }
            unused.close();
            restarts.increment();
        } catch (SetupException e) {
            faults.warn("OPA could not be started again: " + e.getMessage());
            LockSupport.parkNanos(QUIET.toNanos());
        }
    }

    private static void announce(Revision revision) {
        LOG.info("Policy " + revision.name() + " is in force. "
                + revision.shortcuts().describe());
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        watch.close();
        supervisor.shutdownNow();
        current.close();
    }
}
