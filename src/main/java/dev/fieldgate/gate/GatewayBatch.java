package dev.fieldgate.gate;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A gateway sends a batch on as one request: all of it with one set of headers, or none of it. */
final class GatewayBatch {
    private GatewayBatch() {}

    static List<Passage> allOrNone(List<Passage> passages) {
        if (passages.size() == 1 || passages.get(0).call.door().rewrites()) {
            return passages;
        }
        Refusal refusal = obstacleIn(passages);
        if (refusal != null) {
            passages.stream().filter(Passage::isAllowed).forEach(passage -> passage.refuse(refusal));
        }
        return passages;
    }

    private static @Nullable Refusal obstacleIn(List<Passage> passages) {
        Set<Map<String, String>> headers = new HashSet<>();
        for (Passage passage : passages) {
            if (passage.verdict() instanceof Verdict.Refused refused) {
                return refused.refusal();
            }
            headers.add(((Verdict.Allowed) passage.verdict()).upstreamHeaders());
        }
        return headers.size() == 1
                ? null
                : Refusal.of(
                        ErrorCode.FORBIDDEN, "These operations get different headers, so they can't share a batch");
    }
}
