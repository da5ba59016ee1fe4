package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.Fetch;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.ThrottledLog;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The connections to one identity provider. */
final class Backchannel {
    private static final long MAX_ANSWER_BYTES = 512 * 1024;
    private static final int MAX_CONNECTIONS = 16;

    /** Below the idle limit of common servers (Node's is 5 s), so that a request rarely meets a closing connection. */
    private static final int KEEP_ALIVE_SECONDS = 3;

    private final HttpClient client;
    private final Fetch fetch;
    private final ThrottledLog log = new ThrottledLog(Backchannel.class);

    Backchannel(Vertx vertx, ClientTls tls, Duration timeout, int queueLength) {
        HttpClientOptions options = new HttpClientOptions()
                .setConnectTimeout((int) Math.min(Integer.MAX_VALUE, timeout.toMillis()))
                .setKeepAliveTimeout(KEEP_ALIVE_SECONDS);
        PoolOptions pool = new PoolOptions().setHttp1MaxSize(MAX_CONNECTIONS).setMaxWaitQueueSize(queueLength);
        client = vertx.createHttpClient(tls.applyTo(options), pool);
        fetch = new Fetch(vertx, client, timeout, MAX_ANSWER_BYTES);
    }

    /** The JSON object at a URL. */
    Future<ObjectNode> get(Endpoint endpoint) {
        return send(endpoint, endpoint.request(HttpMethod.GET), null).map(answer -> object(endpoint, answer));
    }

    /** Posts a form as an OAuth client, whose id and secret are form-encoded inside Basic (RFC 6749, 2.3.1). */
    Future<Fetch.Answer> post(Endpoint endpoint, String clientId, String secret, String form) {
        String pair = URLEncoder.encode(clientId, UTF_8) + ":" + URLEncoder.encode(secret, UTF_8);
        RequestOptions request = endpoint.request(HttpMethod.POST)
                .putHeader("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8)))
                .putHeader("Content-Type", "application/x-www-form-urlencoded");
        return send(endpoint, request, Buffer.buffer(form));
    }

    /** Any failure to get an answer becomes {@code IDENTITY_UNAVAILABLE}. */
    Future<Fetch.Answer> send(Endpoint endpoint, RequestOptions request, @Nullable Buffer body) {
        return Futures.attempt(() -> fetch.send(request.putHeader("Accept", "application/json"), body))
                .recover(failure -> Future.failedFuture(fault(endpoint, String.valueOf(failure.getMessage()))));
    }

    /** The body of a 200. A body is never logged, since it may hold a token. */
    ObjectNode object(Endpoint endpoint, Fetch.Answer answer) {
        if (answer.status() != 200) {
            throw fault(endpoint, "it answered with status " + answer.status());
        }
        try {
            if (answer.json() instanceof ObjectNode object) {
                return object;
            }
        } catch (IOException e) {
            throw fault(endpoint, "its answer is not JSON");
        }
        throw fault(endpoint, "its answer is not a JSON object");
    }

    /** Tells the operator the cause, and gives the refusal for the caller. */
    RefusedException fault(Endpoint endpoint, String cause) {
        log.warn("The identity provider at " + endpoint + " can't be used: " + cause);
        return Refusals.unavailable();
    }

    void close() {
        client.close();
    }
}
