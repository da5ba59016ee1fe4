package dev.fieldgate.gate;

import dev.fieldgate.identity.Identity;
import dev.fieldgate.net.HeaderNames;
import io.vertx.core.MultiMap;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Makes a request's headers the ones that both the policy and the upstream will see. */
final class CallerHeaders {
    private final Set<String> reserved;

    CallerHeaders(Set<String> policyHeaders, String tokenHeader) {
        this.reserved = policyHeaders.stream().map(HeaderNames::fold).collect(Collectors.toSet());
        // A policy may replace the caller's token; it must still be able to read it.
        this.reserved.remove(HeaderNames.fold(tokenHeader));
    }

    void clean(MultiMap headers, Identity identity) {
        if (identity.exchangedToken() != null) {
            headers.set("authorization", "Bearer " + identity.exchangedToken());
        }
        if (!reserved.isEmpty()) {
            List.copyOf(headers.names()).stream()
                    .filter(name -> reserved.contains(HeaderNames.fold(name)))
                    .forEach(headers::remove);
        }
    }
}
