package dev.fieldgate.policy;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.SocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where an OPA listens, and how to be let in.
 *
 * @param socket a Unix socket to use in place of the endpoint's host and port
 */
public record OpaAddress(
        Endpoint endpoint, @Nullable Path socket, @Nullable String token, ClientTls tls) {
    public RequestOptions request(HttpMethod method, String path) {
        String base = endpoint.target();
        RequestOptions request = endpoint.request(method)
                .setURI((base.endsWith("/") ? base.substring(0, base.length() - 1) : base) + path)
                .setHeaders(HttpHeaders.headers());
        if (socket != null) {
            request.setServer(SocketAddress.domainSocketAddress(socket.toString()));
        }
        return token == null ? request : request.putHeader("authorization", "Bearer " + token);
    }

    @Override
    public String toString() {
        return socket != null ? "OPA" : "OPA at " + endpoint;
    }
}
