package dev.fieldgate.gate;

import dev.fieldgate.operation.GraphqlRequest;
import java.util.List;

/** The operations that one request carries. */
public record Submission(List<GraphqlRequest> requests, Kind kind) {
    public enum Kind {
        SINGLE,
        BATCH,
        /** Its files are tied to its variables, so it can't be pruned. */
        UPLOAD
    }

    public static Submission of(GraphqlRequest request) {
        return new Submission(List.of(request), Kind.SINGLE);
    }
}
