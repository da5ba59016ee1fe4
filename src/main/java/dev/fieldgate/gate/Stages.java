package dev.fieldgate.gate;

import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.audit.Audit;
import dev.fieldgate.budget.Budgets;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.work.Workers;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * What the gate calls.
 *
 * @param identify from a request's headers
 * @param schema throws a {@link RefusedException} while there is none
 */
public record Stages(
        Function<MultiMap, Future<Identity>> identify,
        Supplier<Schema> schema,
        Safelist safelist,
        PersistedQueries persisted,
        Analyzer analyzer,
        Policy policy,
        Budgets budgets,
        Audit audit,
        Workers workers) {}
