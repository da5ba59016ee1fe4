package dev.fieldgate.door.gateway;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.Accept;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.gate.Call;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What a gateway is to do with a request, before it is put into that gateway's protocol. */
sealed interface Answer {
    /**
     * Send the request on.
     *
     * @param set headers for the upstream request, by lower-case name
     * @param remove names of the caller's headers that must not reach the upstream; none of them is in {@code set}
     * @param responseHeaders to add to the upstream's reply
     */
    record Pass(Map<String, String> set, Set<String> remove, Map<String, String> responseHeaders) implements Answer {}

    /** Answer the caller with this. The status is never below 400, since gateways take a success for a yes */
    record Stop(int status, Map<String, String> headers, ObjectNode body) implements Answer {
        static Stop of(Call call, Refusal refusal) {
            Map<String, String> headers = new TreeMap<>(Map.of("cache-control", "no-store"));
            headers.putAll(refusal.headers());
            headers.put(Call.ID_HEADER, call.id());
            headers.put("content-type", Accept.of(call.http().headers()).contentType());
            return new Stop(Math.max(400, refusal.status()), headers, refusal.toJson());
        }
    }
}
