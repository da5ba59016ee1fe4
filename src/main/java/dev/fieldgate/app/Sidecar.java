package dev.fieldgate.app;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.audit.AuditLog;
import dev.fieldgate.budget.Budgets;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.HttpReader;
import dev.fieldgate.gate.Gate;
import dev.fieldgate.gate.Mode;
import dev.fieldgate.gate.Stages;
import dev.fieldgate.identity.Authenticator;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.policy.ManagedPolicy;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.policy.RemotePolicy;
import dev.fieldgate.redis.SharedStore;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.schema.Introspector;
import dev.fieldgate.schema.LiveSchema;
import dev.fieldgate.schema.SchemaSettings;
import dev.fieldgate.trace.Tracing;
import dev.fieldgate.work.Workers;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Vertx;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jboss.logging.Logger;

/** The running service: every stage, the gate and the doors, started in order and stopped in reverse. */
public final class Sidecar implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Sidecar.class);

    private final Deque<AutoCloseable> started = new ArrayDeque<>();
    private final Map<String, BooleanSupplier> readiness = new LinkedHashMap<>();
    private final Safelist safelist;
    private volatile boolean stopping;

    /** @throws SetupException if a part can't start, after stopping the others */
    public Sidecar(Vertx vertx, Settings settings, MeterRegistry meters) {
        try {
            Workers workers = keep(new Workers(settings.process().queue()));
            Stages stages = startStages(vertx, settings, workers, meters);
            safelist = stages.safelist();
            DoorKit kit = new DoorKit(
                    vertx,
                    new Gate(stages, settings.gate(), meters),
                    settings.wire(),
                    new Admission(settings.wire(), meters),
                    new HttpReader(vertx, settings.wire(), workers),
                    workers,
                    settings.trustedProxies(),
                    keep(Tracing.of(settings.trace())),
                    meters);
            Doors doors = new Doors(kit, settings);
            started.push(() -> doors.drain(settings.process().shutdownTimeout()));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
        if (settings.mode() == Mode.DRY_RUN) {
            LOG.warn("The mode is dry-run: what the policy refuses is recorded, and forwarded all the same");
        }
    }

    /** Each thing that a request needs, and whether it is there. */
    public Map<String, Boolean> readiness() {
        Map<String, Boolean> parts = new LinkedHashMap<>();
        readiness.forEach((name, ready) -> parts.put(name, ready.getAsBoolean()));
        parts.put("running", !stopping);
        return parts;
    }

    public Safelist safelist() {
        return safelist;
    }

    @Override
    public synchronized void close() {
        stopping = true;
        while (!started.isEmpty()) {
            try {
                started.pop().close();
            } catch (Exception e) {
                LOG.error("A part failed to stop", e);
            }
        }
    }

    private Stages startStages(Vertx vertx, Settings settings, Workers workers, MeterRegistry meters) {
        Caches caches = new Caches(meters);
        Authenticator identity = new Authenticator(vertx, settings.identity(), caches);
        keep(identity);
        identity.start();
        AuditLog audit = keep(new AuditLog(settings.audit(), meters));
        LiveSchema schema = keep(startSchema(vertx, settings, meters));
        Policy policy = keep(startPolicy(vertx, settings, schema, workers, meters));
        keep(new PolicyWarnings(settings.policy(), policy, schema));
        SharedStore redis = SharedStore.connect(vertx, settings.redis());
        if (redis != null) {
            keep(redis);
        }
        Safelist trusted = Safelist.open(settings.safelist(), settings.operations(), schema::current, redis, meters);
        keep(trusted);
        readiness.put("schema", schema::ready);
        readiness.put("policy", policy::ready);
        readiness.put("keys", identity::ready);
        readiness.put("safelist", trusted::ready);
        readiness.put("audit", audit::ready);
        return new Stages(
                identity::identify,
                schema::current,
                trusted,
                new PersistedQueries(settings.persisted(), redis, caches),
                new Analyzer(settings.operations(), settings.measures(), workers, caches),
                policy,
                Budgets.create(settings.budgets(), redis, caches),
                audit,
                workers);
    }

    private static LiveSchema startSchema(Vertx vertx, Settings settings, MeterRegistry meters) {
        SchemaSettings schema = settings.schema();
        Path path = schema.path();
        if (path != null) {
            return LiveSchema.watching(path, meters);
        }
        Endpoint server = Endpoint.of(requireNonNull(settings.upstream().url()));
        Introspector upstream =
                new Introspector(vertx, server, settings.upstream().tls(), schema.token());
        return LiveSchema.introspecting(upstream, schema.refresh(), meters);
    }

    private static Policy startPolicy(
            Vertx vertx, Settings settings, LiveSchema schema, Workers workers, MeterRegistry meters) {
        URI url = settings.policy().url();
        if (url != null) {
            return new RemotePolicy(vertx, url, settings.policy(), workers);
        }
        boolean hasDirectives = schema.ready() && schema.current().directives() != null;
        return new ManagedPolicy(vertx, settings.policy(), hasDirectives, workers, meters);
    }

    private <T extends AutoCloseable> T keep(T part) {
        started.push(part);
        return part;
    }
}
