package dev.fieldgate.gate;

import dev.fieldgate.budget.Budgets;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.safelist.Safelist;

import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.audit.Audit;
import java.util.function.Function;
import io.vertx.core.Future;
import dev.fieldgate.identity.Identity;
import io.vertx.core.MultiMap;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.schema.Schema;
import java.util.function.Supplier;
import dev.fieldgate.work.Workers;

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
