package dev.fieldgate.upstream;

import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Chooses the headers of an upstream request. Whoever sends it adds those about its body. */
public final class UpstreamHeaders {
    /** Some servers take the method or the URL from these, and would run another request than we judged. */
    public static final Set<String> OVERRIDES =
            Set.of("x-http-method-override", "x-http-method", "x-method-override", "x-original-url", "x-rewrite-url");

    private final Set<String> dropped = new HashSet<>(OVERRIDES);

    /** @param policyHeaders what a decision may set, and a caller therefore never */
    public UpstreamHeaders(UpstreamSettings settings, String tokenHeader, Set<String> policyHeaders) {
        dropped.addAll(Set.of("forwarded", "x-real-ip", "x-decision-id", "content-md5", "digest", "content-digest"));
        policyHeaders.forEach(name -> dropped.add(HeaderNames.fold(name)));
        if (settings.stripToken()) {
            dropped.add("authorization");
            dropped.add(HeaderNames.fold(tokenHeader));
        }
    }

    public MultiMap of(HttpFacts caller, String decisionId, Map<String, String> fromPolicy) {
        MultiMap headers = HttpHeaders.headers();
        caller.headers().forEach((name, value) -> {
            String folded = HeaderNames.fold(name);
            if (!HeaderNames.isFraming(folded) && !dropped.contains(folded) && !folded.startsWith("x-forwarded-")) {
                headers.add(name, value);
            }
        });
        int usualPort = caller.scheme().equals("https") ? 443 : 80;
        headers.add("x-forwarded-for", caller.clientIp())
                .add("x-forwarded-proto", caller.scheme())
                .add(
                        "x-forwarded-host",
                        caller.port() == usualPort ? caller.host() : caller.host() + ":" + caller.port())
                .add("x-forwarded-port", String.valueOf(caller.port()))
                .add("x-decision-id", decisionId);
        fromPolicy.forEach(headers::set);
        return headers;
    }
}
