package dev.fieldgate.gate;

import dev.fieldgate.operation.GraphqlRequest;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * The operations that one request carries.
 *
 * @param filePaths where an upload's files go, such as {@code variables.files.0}
 * @param holdHeap told the heap that a large operation takes once expanded; it may refuse by throwing
 */
public record Submission(List<GraphqlRequest> requests, Kind kind, List<String> filePaths, LongConsumer holdHeap) {
    public enum Kind {
        SINGLE,
        BATCH,
        /** Its files are tied to its variables, so it can't be pruned. */
        UPLOAD
    }

    public Submission(List<GraphqlRequest> requests, Kind kind) {
        this(requests, kind, List.of(), bytes -> {});
    }

    public Submission heldBy(LongConsumer holder) {
        return new Submission(requests, kind, filePaths, holder);
    }

    public static Submission of(GraphqlRequest request) {
        return new Submission(List.of(request), Kind.SINGLE);
    }
}
