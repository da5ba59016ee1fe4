package dev.fieldgate.door.gateway;

import dev.fieldgate.operation.GraphqlRequest;
import java.util.Objects;
import java.util.stream.Stream;

/** Without {@code pack_as_bytes}, Envoy shows us a "!" for each byte that is not UTF-8, and sends the byte upstream. */
final class TextBody {
    private TextBody() {}

    /** Before a document's first string or comment, a "!" can only mark a type, and any other byte there does not parse. */
    static boolean isUnaltered(GraphqlRequest request) {
        String[] aroundFirstText =
                Objects.requireNonNullElse(request.query(), "").split("[\"#]", 2);
        boolean inDocument = aroundFirstText.length == 2 && aroundFirstText[1].contains("!");
        return !inDocument
                && Stream.of(request.operationName(), request.variables(), request.extensions())
                        .noneMatch(part -> String.valueOf(part).contains("!"));
    }
}
