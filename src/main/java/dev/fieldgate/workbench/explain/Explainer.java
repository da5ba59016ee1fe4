package dev.fieldgate.workbench.explain;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.audit.AuditRecord;
import dev.fieldgate.budget.BudgetSettings;
import dev.fieldgate.budget.Budgets;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Gate;
import dev.fieldgate.gate.GateSettings;
import dev.fieldgate.gate.Ruling;
import dev.fieldgate.gate.Stages;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.persisted.PersistedSettings;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import dev.fieldgate.workbench.Workspace;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.vertx.core.Future;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

/** The sidecar's gate, with claims in place of credentials. Its budgets start full for every operation. */
public final class Explainer implements AutoCloseable {
    private static final int QUEUE = 16;

    private final Workspace workspace;
    private final Schema schema;
    private final MeterRegistry meters = new CompositeMeterRegistry();
    private final Workers workers = new Workers(QUEUE);
    private final Analyzer analyzer;
    private final PersistedQueries persisted;
    private final BudgetSettings budgets;
    private final Safelist safelist;

    public Explainer(Workspace workspace) {
        GateSettings gate = workspace.gate();
        SettingsReader defaults = new SettingsReader(SettingsSource.of(Map.of()));
        Caches caches = new Caches(meters);
        this.workspace = workspace;
        this.schema = workspace.schema();
        this.analyzer = new Analyzer(gate.operations(), gate.measures(), workers, caches);
        this.persisted = new PersistedQueries(PersistedSettings.read(defaults), null, caches);
        this.budgets = BudgetSettings.read(defaults);
        this.safelist = Safelist.open(workspace.safelist(), gate.operations(), workspace::schema, null, meters);
    }

    /**
     * Blocks.
     *
     * @param flags more flags for {@code opa eval}
     * @param claims empty for a caller without credentials
     */
    public Explanation explain(
            StagedPolicy policy, List<String> flags, GraphqlRequest request, ObjectNode claims, HttpFacts http) {
        Evaluation evaluation = new Evaluation(policy, flags);
        List<AuditRecord> records = new CopyOnWriteArrayList<>();
        Stages stages = new Stages(
                headers -> identify(claims),
                () -> schema,
                safelist,
                persisted,
                analyzer,
                evaluation,
                Budgets.create(budgets, null, new Caches(meters)),
                records::add,
                workers);
        Ruling ruling = Futures.await(new Gate(stages, workspace.gate(), meters)
                .admit(Call.begin(Door.TOOL, http, Trace.NONE), () -> Future.succeededFuture(Submission.of(request))));
        return new Explanation(ruling.first(), records.get(0), evaluation);
    }

    private Future<Identity> identify(ObjectNode claims) {
        if (claims.isEmpty() && !workspace.callers().admitsAnonymous()) {
            throw ErrorCode.UNAUTHENTICATED.refuse(
                    "A caller without credentials never reaches the policy, since anonymous is false");
        }
        return Future.succeededFuture(workspace.callers().identity(claims));
    }

    @Override
    public void close() {
        safelist.close();
        workers.close();
    }
}
