package dev.fieldgate.net;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.RequestOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One whole HTTP exchange with a deadline and a bound on the answer. It is never retried or redirected. */
public final class Fetch {
    public record Answer(int status, MultiMap headers, Buffer body) {
        public JsonNode json() throws IOException {
            return Json.read(body.getBytes());
        }
    }

    private final Vertx vertx;
    private final HttpClient client;
    private final Duration timeout;
    private final long maxBytes;

    public Fetch(Vertx vertx, HttpClient client, Duration timeout, long maxBytes) {
        this.vertx = vertx;
        this.client = client;
        this.timeout = timeout;
        this.maxBytes = maxBytes;
    }

    /** Fails with a {@link TimeoutException} once the deadline passes, the wait for a connection included. */
    public Future<Answer> send(RequestOptions options, @Nullable Buffer body) {
        if (Context.isOnEventLoopThread()) {
            return exchange(options, body);
        }
        // From any other thread, the answer could end before its reader is attached.
        Promise<Answer> answer = Promise.promise();
        vertx.runOnContext(now -> Futures.attempt(() -> exchange(options, body)).onComplete(answer));
        return answer.future();
    }

    private Future<Answer> exchange(RequestOptions options, @Nullable Buffer body) {
        Promise<Answer> answer = Promise.promise();
        long timer = vertx.setTimer(
                timeout.toMillis(),
                id -> answer.tryFail(new TimeoutException("no answer within " + timeout.toMillis() + " ms")));
        // A client that has been closed throws.
        Futures.attempt(() -> client.request(options))
                .compose(request -> {
                    answer.future().onFailure(late -> request.reset());
                    request.exceptionHandler(answer::tryFail);
                    return body == null ? request.send() : request.send(body);
                })
                .compose(response -> Bodies.read(response, maxBytes)
                        .map(bytes -> new Answer(response.statusCode(), response.headers(), bytes)))
                .onComplete(answer::tryComplete, answer::tryFail);
        return answer.future().andThen(ended -> vertx.cancelTimer(timer));
    }
}
