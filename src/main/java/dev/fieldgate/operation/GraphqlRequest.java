package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One operation as a caller sent it, whatever the door. It has a document, an id or a hash.
 *
 * @param variables null where the caller sent none
 * @param extensions without {@code persistedQuery}
 * @param documentId from {@code documentId} or {@code doc_id}
 * @param persistedHash from {@code extensions.persistedQuery.sha256Hash}
 * @param otherKeys the keys and URL parameters that mean nothing to us, and that the proxy drops
 */
public record GraphqlRequest(
        @Nullable String query,
        @Nullable String operationName,
        @Nullable ObjectNode variables,
        @Nullable ObjectNode extensions,
        @Nullable String documentId,
        @Nullable String persistedHash,
        List<String> otherKeys) {

    public static GraphqlRequest of(String query, @Nullable String operationName, @Nullable ObjectNode variables) {
        return new GraphqlRequest(query, operationName, variables, null, null, null, List.of());
    }
}
