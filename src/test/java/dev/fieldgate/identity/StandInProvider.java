package dev.fieldgate.identity;

import dev.fieldgate.work.Futures;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A provider that answers what a test tells it to: the faults and the dialects that Keycloak can't be made to show. */
final class StandInProvider implements AutoCloseable {
    private record Reply(int status, String body) {}

    private final Map<String, Reply> replies = new ConcurrentHashMap<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private final String origin;
    private final HttpServer server;

    StandInProvider() {
        this(new HttpServerOptions());
    }

    StandInProvider(HttpServerOptions options) {
        origin = options.isSsl() ? "https://localhost:" : "http://127.0.0.1:";
        server = Futures.await(Callers.VERTX
                .createHttpServer(options)
                .requestHandler(this::handle)
                .listen(0, "127.0.0.1"));
    }

    String url() {
        return origin + server.actualPort();
    }

    /** A path with no reply hangs. */
    void reply(String path, int status, Object body) {
        replies.put(path, new Reply(status, body.toString()));
    }

    /** Each request's method, path and authorization header. */
    List<String> requests() {
        return requests;
    }

    @Override
    public void close() {
        Futures.await(server.close());
    }

    private void handle(HttpServerRequest request) {
        requests.add(request.method() + " " + request.path() + " " + request.getHeader("authorization"));
        Reply reply = replies.get(request.path());
        if (reply != null) {
            request.end()
                    .onSuccess(read ->
                            request.response().setStatusCode(reply.status()).end(reply.body()));
        }
    }
}
