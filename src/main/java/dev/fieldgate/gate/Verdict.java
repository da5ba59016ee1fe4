package dev.fieldgate.gate;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.filter.Pruned;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.GraphqlRequest;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the gate says of one operation. */
public sealed interface Verdict {
    /** @param refusal its {@link Outcome} tells a denial from a fault */
    record Refused(Refusal refusal) implements Verdict {}

    /**
     * @param upstreamHeaders to set on the upstream request
     * @param responseHeaders to add to the reply
     * @param pruned non-null where denied fields were dropped; the reply must go through it
     * @param generation how many times the policy had been reloaded when the decision began
     */
    record Allowed(
            Identity identity,
            Analysis analysis,
            GraphqlRequest request,
            Map<String, String> upstreamHeaders,
            Map<String, String> responseHeaders,
            @Nullable Pruned pruned,
            long generation)
            implements Verdict {

        /** The JSON that the upstream gets: what the policy saw, and nothing else that the caller sent. */
        public byte[] upstreamBody() {
            return Json.write(out -> {
                out.writeStartObject();
                out.writeStringField(
                        "query", pruned == null ? analysis.prepared().printed() : pruned.query());
                String name = analysis.prepared().name();
                if (name != null) {
                    out.writeStringField("operationName", name);
                }
                writeUnlessEmpty(
                        out, "variables", pruned == null ? analysis.operation().variables() : pruned.variables());
                writeUnlessEmpty(out, "extensions", request.extensions());
                out.writeEndObject();
            });
        }

        Allowed withResponseHeaders(Map<String, String> headers) {
            return new Allowed(identity, analysis, request, upstreamHeaders, headers, pruned, generation);
        }

        private static void writeUnlessEmpty(JsonGenerator out, String key, @Nullable ObjectNode value)
                throws IOException {
            if (value != null && !value.isEmpty()) {
                out.writeFieldName(key);
                Json.writeTree(out, value);
            }
        }
    }
}
