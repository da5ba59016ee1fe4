package dev.fieldgate.door.gateway;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.net.HostAndPort;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The caller's request, as a gateway told us of it.
 *
 * @param body called only once the caller is known
 * @param mayBeAltered the body came as text: see {@link TextBody}
 */
record Described(HttpFacts http, Supplier<Future<byte[]>> body, boolean mayBeAltered) {
    /** @throws RefusedException if the gateway will send the upstream another body than this */
    static byte[] whole(byte[] body, MultiMap headers) {
        if (body.length == 0) {
            throw ErrorCode.BAD_REQUEST.refuse("The request has no body, or the gateway is not set to show it to us");
        }
        String declared = headers.get(HttpHeaders.CONTENT_LENGTH);
        if (declared != null && !declared.matches("0*" + body.length)) {
            throw ErrorCode.BAD_REQUEST.refuse("The body that the gateway showed us is not Content-Length bytes long");
        }
        return body;
    }

    /** @param target the path with its query */
    static HttpFacts facts(
            String method,
            @Nullable String scheme,
            @Nullable String authority,
            String target,
            MultiMap headers,
            String clientIp) {
        boolean tls = "https".equalsIgnoreCase(scheme);
        HostAndPort host = authority == null ? null : HostAndPort.parseAuthority(authority, tls ? 443 : 80);
        String[] parts = target.split("\\?", 2);
        return new HttpFacts(
                method,
                tls ? "https" : "http",
                host == null ? "localhost" : host.host(),
                host == null ? (tls ? 443 : 80) : host.port(),
                parts[0].isEmpty() ? "/" : parts[0],
                parts.length == 1 ? null : parts[1],
                headers,
                clientIp,
                Map.of());
    }

    /** Adds a header that came inside a message, where nothing has checked it yet. */
    static void addHeader(MultiMap headers, String name, String value) {
        try {
            headers.add(name, value);
        } catch (IllegalArgumentException e) {
            throw ErrorCode.BAD_REQUEST.refuse("The header " + Text.quote(name) + " is not valid");
        }
    }
}
