package dev.fieldgate.net;

import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import java.net.URI;

/**
 * An http or https URL, taken apart once.
 *
 * @param target the path and query
 */
public record Endpoint(boolean tls, String host, int port, String target) {
    /** Reads the authority itself, because {@link URI#getHost} gives up on container names with an underscore. */
    public static Endpoint of(URI url) {
        boolean tls = "https".equals(url.getScheme());
        String authority = url.getRawAuthority();
        int colon = authority.lastIndexOf(':');
        boolean hasPort = colon > authority.lastIndexOf(']');
        String host = hasPort ? authority.substring(0, colon) : authority;
        int port = hasPort ? Integer.parseInt(authority.substring(colon + 1)) : (tls ? 443 : 80);
        String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
        return new Endpoint(tls, host, port, url.getRawQuery() == null ? path : path + "?" + url.getRawQuery());
    }

    public RequestOptions request(HttpMethod method) {
        return new RequestOptions()
                .setMethod(method)
                .setSsl(tls)
                .setHost(host)
                .setPort(port)
                .setURI(target);
    }

    /** Leaves out the query, which may hold a key. */
    @Override
    public String toString() {
        return (tls ? "https://" : "http://") + host + ":" + port + target.split("\\?", 2)[0];
    }
}
