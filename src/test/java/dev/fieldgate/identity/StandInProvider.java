package dev.fieldgate.identity;

import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import dev.fieldgate.work.Futures;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Map;

/** A provider that answers what a test tells it to: the faults and the dialects that Keycloak can't be made to show. */
final class StandInProvider implements AutoCloseable {
    private record Reply(int status, String body) {}

    private final Map<String, Reply> replies = new ConcurrentHashMap<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private final HttpServer server;

    StandInProvider() {
        server = Futures.await(Callers.VERTX.createHttpServer().requestHandler(this::handle).listen(0, "127.0.0.1"));
    }

    String url() {
        return "http://127.0.0.1:" + server.actualPort();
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
            request.end().onSuccess(read -> request.response().setStatusCode(reply.status()).end(reply.body()));
        }
    }
}
