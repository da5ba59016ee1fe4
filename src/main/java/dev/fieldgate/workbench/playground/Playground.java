package dev.fieldgate.workbench.playground;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import dev.fieldgate.workbench.LocalVertx;
import dev.fieldgate.workbench.Resources;
import dev.fieldgate.workbench.Workspace;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Supplier;

/** Serves the page on loopback, to that page alone. */
public final class Playground implements AutoCloseable {
    private static final String HOST = "127.0.0.1";
    private static final int MAX_BODY_BYTES = 4 << 20;
    private static final int QUEUE = 8;
    private static final String JSON = "application/json";
    private static final String SCRIPT = "text/javascript; charset=utf-8";
    private static final Map<String, String> ASSETS = Map.of(
            "/app.js", SCRIPT,
            "/editors.js", SCRIPT,
            "/report.js", SCRIPT,
            "/codemirror.min.js", SCRIPT,
            "/style.css", "text/css; charset=utf-8",
            "/icon.svg", "image/svg+xml");

    private final LocalVertx vertx = new LocalVertx();
    private final Workers workers = new Workers(QUEUE);
    private final Desk desk;
    private final HttpServer server;

    /**
     * @param port 0 for any free one
     * @throws SetupException if the workspace can't be read, or the port is taken
     */
    public Playground(Workspace workspace, Supplier<Map<String, ObjectNode>> personas, int port) {
        desk = new Desk(workspace, personas);
        server = vertx.get()
                .createHttpServer(
                        new HttpServerOptions().setHttp2ClearTextEnabled(false).setIdleTimeout(120))
                .requestHandler(this::handle);
        Throwable failure =
                Futures.await(server.listen(port, HOST).<Throwable>mapEmpty().otherwise(cause -> cause));
        if (failure != null) {
            close();
            throw new SetupException(
                    "Can't listen on %s:%s (%s): choose another with --port"
                            .formatted(HOST, port, failure.getMessage()),
                    failure);
        }
    }

    public String url() {
        return "http://" + HOST + ":" + server.actualPort() + "/";
    }

    private void handle(HttpServerRequest request) {
        // CodeMirror writes its own style element, which the nonce lets in.
        String nonce = UUID.randomUUID().toString();
        request.response()
                .putHeader(
                        "content-security-policy",
                        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:;"
                                + " style-src 'self' 'nonce-" + nonce
                                + "'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
                .putHeader("x-content-type-options", "nosniff")
                .putHeader("cross-origin-resource-policy", "same-origin")
                .putHeader("cross-origin-opener-policy", "same-origin")
                .putHeader("cache-control", "no-store");
        String path = Objects.requireNonNullElse(request.path(), "");
        String assetType = ASSETS.get(path);
        boolean get = request.method().equals(HttpMethod.GET);
        if (!isOurHost(request) || (path.startsWith("/api/") && !isFromOurPage(request))) {
            refuse(request, 403, "Only the playground's own page, at " + url() + ", may ask this");
        } else if (get && path.equals("/")) {
            send(
                    request,
                    "text/html; charset=utf-8",
                    () -> Resources.fill("playground/index.html", Map.of("nonce", nonce))
                            .getBytes(UTF_8));
        } else if (get && assetType != null) {
            send(request, assetType, () -> Resources.bytes("playground" + path));
        } else if (request.method().equals(HttpMethod.POST) && path.equals("/api/workspace")) {
            send(request, JSON, () -> Json.bytes(desk.describe()));
        } else if (request.method().equals(HttpMethod.POST) && path.equals("/api/explain")) {
            explain(request);
        } else {
            refuse(request, 404, "There is nothing here");
        }
    }

    /** A site that points its own name at loopback still sends that name. The port may be a tunnel's. */
    private static boolean isOurHost(HttpServerRequest request) {
        return String.valueOf(request.getHeader("host")).matches("(127\\.0\\.0\\.1|localhost)(:\\d+)?");
    }

    /** A browser names the sender of every POST, and lets no page forge that. */
    private static boolean isFromOurPage(HttpServerRequest request) {
        return ("http://" + request.getHeader("host")).equals(request.getHeader("origin"));
    }

    private void explain(HttpServerRequest request) {
        String length = String.valueOf(request.getHeader("content-length"));
        if (!length.matches("\\d{1,9}")
                || Integer.parseInt(length) > MAX_BODY_BYTES
                || request.headers().contains("transfer-encoding")) {
            refuse(request, 413, "Send at most " + (MAX_BODY_BYTES >> 20) + " MiB, with a Content-Length");
            return;
        }
        request.body().onSuccess(body -> send(request, JSON, () -> Json.bytes(desk.explain(read(body)))));
    }

    private static JsonNode read(Buffer body) {
        try {
            return Json.read(body.getBytes());
        } catch (IOException e) {
            throw new SetupException("The request is not valid JSON: " + Json.describe(e), e);
        }
    }

    private void send(HttpServerRequest request, String type, Supplier<byte[]> content) {
        workers.run(content)
                .onSuccess(bytes ->
                        request.response().putHeader("content-type", type).end(Buffer.buffer(bytes)))
                .onFailure(failure -> refuse(
                        request, failure instanceof SetupException ? 400 : 503, String.valueOf(failure.getMessage())));
    }

    private static void refuse(HttpServerRequest request, int status, String message) {
        request.response()
                .setStatusCode(status)
                .putHeader("content-type", JSON)
                .end(Json.object().put("message", message).toString());
    }

    @Override
    public void close() {
        vertx.close();
        workers.close();
        desk.close();
    }
}
