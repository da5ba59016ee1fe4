package dev.fieldgate.gate;

import dev.fieldgate.operation.GraphqlRequest;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * The operations that one request carries.
 *
 * @param holdHeap told the heap that a large operation takes once expanded; it may refuse by throwing
 */
public record Submission(List<GraphqlRequest> requests, Kind kind, LongConsumer holdHeap) {
    public enum Kind {
        SINGLE,
        BATCH,
        /** Its files are tied to its variables, so it can't be pruned. */
        UPLOAD
    }

    public Submission(List<GraphqlRequest> requests, Kind kind) {
        this(requests, kind, bytes -> {});
    }

    public Submission heldBy(LongConsumer holder) {
        return new Submission(requests, kind, holder);
    }

    public static Submission of(GraphqlRequest request) {
        return new Submission(List.of(request), Kind.SINGLE);
    }
}
