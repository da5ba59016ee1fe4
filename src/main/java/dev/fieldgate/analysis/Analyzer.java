package dev.fieldgate.analysis;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.cache.Bytes;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.cache.Doorkeeper;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.measure.Measures;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.operation.Resolver;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.work.Workers;
import io.vertx.core.Future;
import org.jspecify.annotations.Nullable;

/**
 * Analyses a request on its event loop while that is provably cheap. It tries under small limits first, and moves
 * what passes them to a worker, where the real limits apply. Only the worker refuses for a limit, so that the numbers
 * in its message are the real ones.
 */
public final class Analyzer {
    private record Key(PreparedOperation prepared, Bytes variables) implements Comparable<Key> {
        @Override
        public int compareTo(Key other) {
            return variables.compareTo(other.variables);
        }
    }

    private static final Bytes NO_VARIABLES = new Bytes("{}".getBytes(UTF_8));
    private static final int CACHES = 3;

    private final OperationSettings limits;
    private final OperationSettings smallLimits;
    private final MeasureSettings measures;
    private final Workers workers;
    private final Resolver resolver;
    private final Doorkeeper<Key, Analysis> analyses;
    private volatile @Nullable Schema lastSchema;

    public Analyzer(OperationSettings limits, MeasureSettings measures, Workers workers, Caches caches) {
        this.limits = limits;
        this.smallLimits = limits.small();
        this.measures = measures;
        this.workers = workers;
        this.resolver = new Resolver(caches, limits.cacheBytes() / CACHES);
        this.analyses = caches.guarded(
                "operations",
                limits.cacheBytes() / CACHES,
                (key, analysis) ->
                        analysis.operation().heapBytes() + 4L * key.variables().length());
    }

    /** @param source the request's document, which may have come from a store */
    public Future<Analysis> analyse(Schema schema, String source, GraphqlRequest request) {
        forgetEarlierSchema(schema);
        try {
            return Future.succeededFuture(analyse(schema, source, request, smallLimits));
        } catch (RefusedException e) {
            return e.refusal().code() == ErrorCode.LIMIT_EXCEEDED
                    ? workers.run(() -> analyse(schema, source, request, limits))
                    : Future.failedFuture(e);
        }
    }

    private Analysis analyse(Schema schema, String source, GraphqlRequest request, OperationSettings within) {
        PreparedOperation prepared = resolver.prepare(schema, source, request.operationName(), within);
        ObjectNode variables = Operation.declaredOnly(prepared, request.variables());
        Key key = new Key(prepared, variables.isEmpty() ? NO_VARIABLES : new Bytes(Json.bytes(variables)));
        Analysis analysis = analyses.get(key);
        if (analysis == null) {
            Operation operation = resolver.resolve(prepared, variables, within);
            analysis = new Analysis(operation, Measures.of(operation, measures));
            analyses.offer(key, analysis);
        }
        return analysis;
    }

    /** No entry of an earlier schema can be hit again; dropping them frees that schema too. */
    private void forgetEarlierSchema(Schema schema) {
        if (schema != lastSchema) {
            lastSchema = schema;
            resolver.forget();
            analyses.clear();
        }
    }
}
