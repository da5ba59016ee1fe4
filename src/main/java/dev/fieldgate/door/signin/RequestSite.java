package dev.fieldgate.door.signin;

import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpMethod;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Tells whether a trusted site's own page made a request, from headers that no page can set. */
final class RequestSite {
    private RequestSite() {}

    static boolean isTrusted(HttpMethod method, MultiMap headers, Set<String> trustedOrigins) {
        List<String> origins = headers.getAll("origin");
        if (!origins.isEmpty()) {
            return origins.size() == 1 && trustedOrigins.contains(origins.get(0));
        }
        // "none" is not enough: it also marks a link from a mail, and a redirect by a site that the user typed.
        List<String> sites = headers.getAll("sec-fetch-site");
        if (!sites.isEmpty()) {
            return sites.equals(List.of("same-origin"));
        }
        // Browsers leave Sec-Fetch-Site off plain HTTP.
        String referer = headers.get("referer");
        if (referer != null) {
            return trustedOrigins.stream().anyMatch(origin -> referer.startsWith(origin + "/"));
        }
        // No browser posts JSON to another origin without saying where from.
        String type = Objects.requireNonNullElse(headers.get("content-type"), "");
        return method.equals(HttpMethod.POST) && type.matches("(?i)application/json\\s*(;[^,]*)?");
    }
}
