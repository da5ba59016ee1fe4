package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.cache.Doorkeeper;
import dev.fieldgate.schema.Schema;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Prepares and resolves operations, and keeps what other requests can reuse. Any thread may call it. */
public final class Resolver {
    /** Ordered, so that documents which a caller made collide stay cheap to look up. */
    private record DocumentKey(Schema schema, String source, String operationName) implements Comparable<DocumentKey> {
        @Override
        public int compareTo(DocumentKey other) {
            int bySource = source.compareTo(other.source);
            return bySource != 0 ? bySource : operationName.compareTo(other.operationName);
        }
    }

    private record PlanKey(PreparedOperation prepared, BitSet conditions) {}

    private final Doorkeeper<DocumentKey, PreparedOperation> documents;
    private final Doorkeeper<PlanKey, Plan> plans;

    /** @param cacheBytes for each of its two caches */
    public Resolver(Caches caches, long cacheBytes) {
        documents = caches.guarded("documents", cacheBytes, (key, prepared) -> prepared.heapBytes());
        plans = caches.guarded(
                "plans", cacheBytes, (key, plan) -> key.prepared().heapBytes() + plan.heapBytes());
    }

    public PreparedOperation prepare(Schema schema, String source, @Nullable String name, OperationSettings limits) {
        DocumentKey key = new DocumentKey(schema, source, name == null ? "" : name);
        PreparedOperation prepared = documents.get(key);
        if (prepared == null) {
            prepared = PreparedOperation.of(schema, source, name, limits);
            documents.offer(key, prepared);
        }
        return prepared;
    }

    /**
     * New values for the variables cost only their arguments, unless they turn a {@code @skip} or {@code @include}.
     *
     * @param variables from {@link Operation#declaredOnly}
     */
    public Operation resolve(PreparedOperation prepared, ObjectNode variables, OperationSettings limits) {
        InputValues values = new InputValues(prepared, variables, limits.inputBytes());
        ObjectNode coerced = values.variables();
        PlanKey key = new PlanKey(prepared, Operation.conditionsOf(prepared, coerced));
        Plan plan = plans.get(key);
        if (plan == null) {
            plan = new Plan(prepared, coerced, limits);
            plans.offer(key, plan);
        }
        return new Operation(prepared, plan, variables, values);
    }

    public void forget() {
        documents.clear();
        plans.clear();
    }
}
