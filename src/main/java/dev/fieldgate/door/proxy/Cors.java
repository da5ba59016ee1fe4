package dev.fieldgate.door.proxy;

import dev.fieldgate.settings.SettingsReader;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.Set;

/** Lets pages of the listed origins call us. With none listed, we add nothing, and the upstream's own headers stand. */
public record Cors(Set<String> origins, boolean credentials) {
    private static final String EXPOSED =
            "x-decision-id, www-authenticate, retry-after, ratelimit-limit, ratelimit-remaining, ratelimit-reset";

    static Cors read(SettingsReader settings) {
        Cors cors = new Cors(
                Set.copyOf(settings.list("cors.origins", "Origins whose pages may call `/graphql`, or `*`")),
                settings.flag("cors.credentials", false, "Let those pages send cookies"));
        if (cors.credentials && cors.origins.contains("*")) {
            settings.problem("cors.credentials", "list the origins: with *, any site could act as the signed-in user");
        }
        if (!cors.origins.stream().allMatch(origin -> origin.matches("\\*|[a-z][a-z0-9+.-]*://[^/*\\s]+"))) {
            settings.problem(
                    "cors.origins", "expected * or origins without a path, such as https://studio.example.com");
        }
        return cors;
    }

    boolean isOn() {
        return !origins.isEmpty();
    }

    /** Adds the headers for the request's origin, and says whether the request is a preflight that they answer. */
    boolean apply(HttpServerRequest request) {
        if (!isOn()) {
            return false;
        }
        MultiMap reply = request.response().headers().add("vary", "origin");
        String origin = request.getHeader("origin");
        if (origin == null || !(origins.contains(origin) || origins.contains("*"))) {
            return false;
        }
        reply.set("access-control-allow-origin", origins.contains("*") ? "*" : origin);
        if (credentials) {
            reply.set("access-control-allow-credentials", "true");
        }
        if (!request.method().equals(HttpMethod.OPTIONS)
                || request.getHeader("access-control-request-method") == null) {
            reply.set("access-control-expose-headers", EXPOSED);
            return false;
        }
        reply.set("access-control-allow-methods", "GET, POST")
                .set("access-control-allow-headers", request.headers().getAll("access-control-request-headers"))
                .set("access-control-max-age", "600");
        return true;
    }
}
