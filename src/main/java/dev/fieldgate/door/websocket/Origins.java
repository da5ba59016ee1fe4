package dev.fieldgate.door.websocket;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.http.HttpHeaders;
import java.util.List;
import java.util.Set;

/**
 * Any page may open a WebSocket to any site and read from it, and the browser adds that site's cookies unasked.
 *
 * @param trusted the origins, besides our own, whose pages may use what the browser adds
 */
public record Origins(Set<String> trusted, String tokenHeader) {
    /**
     * Takes the cookies off another site's upgrade. Its page can still send a token in {@code connection_init}.
     *
     * @throws RefusedException if that upgrade has a token: no page can set a header on it, so the page did not send it
     */
    void disarm(HttpFacts http) {
        List<String> origins = http.headers().getAll(HttpHeaders.ORIGIN);
        if (origins.isEmpty() || (origins.size() == 1 && isTrusted(origins.get(0), http))) {
            return;
        }
        if (http.headers().contains(tokenHeader) || http.headers().contains(HttpHeaders.AUTHORIZATION)) {
            throw ErrorCode.FORBIDDEN.refuse(
                    "A page of another origin must send its token in connection_init (cors.origins, cors.credentials)");
        }
        http.headers().remove(HttpHeaders.COOKIE);
    }

    /** Behind a proxy that ends TLS and is not in {@code trusted-proxies}, our own https pages arrive over http. */
    private boolean isTrusted(String origin, HttpFacts http) {
        boolean tls = http.scheme().equals("https");
        String authority = http.port() == (tls ? 443 : 80) ? http.host() : http.host() + ":" + http.port();
        return trusted.contains(origin)
                || origin.equalsIgnoreCase("https://" + authority)
                || (!tls && origin.equalsIgnoreCase("http://" + authority));
    }
}
