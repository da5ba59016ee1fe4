package dev.fieldgate.redis;

import dev.fieldgate.work.Futures;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetClientOptions;
import io.vertx.redis.client.Command;
import io.vertx.redis.client.Redis;
import io.vertx.redis.client.RedisConnection;
import io.vertx.redis.client.RedisOptions;
import io.vertx.redis.client.Request;
import io.vertx.redis.client.Response;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One pipelined connection, replaced when it breaks or falls silent. A command is never sent twice. All state belongs
 * to one context.
 */
final class RedisLink {
    private static final int MAX_WAITING = 4096;
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    /** A process that has just started spends its first connection's time on loading classes. */
    private static final long MIN_CONNECT_MILLIS = 5000;

    /** Closing a connection only returns it to its client's pool, so each attempt has a client of its own. */
    private record Attempt(Redis client, Future<RedisConnection> connection, long startedAt) {}

    private final Vertx vertx;
    private final Context context;
    private final RedisOptions options;
    private final long timeoutMillis;
    private final AtomicInteger waiting = new AtomicInteger();
    private @Nullable Attempt current;
    private boolean closed;

    RedisLink(Vertx vertx, RedisSettings settings) {
        this.vertx = vertx;
        this.context = vertx.getOrCreateContext();
        this.timeoutMillis = settings.timeout().toMillis();
        NetClientOptions net = new NetClientOptions()
                .setTcpKeepAlive(true)
                .setTcpNoDelay(true)
                .setHostnameVerificationAlgorithm("HTTPS");
        this.options = new RedisOptions()
                // The client would read a plus in the password as a space.
                .setConnectionString(String.valueOf(settings.url()).replace("+", "%2B"))
                .setNetClientOptions(settings.tls().applyTo(net))
                .setMaxWaitingHandlers(2 * MAX_WAITING);
        context.runOnContext(ignored -> attempt());
    }

    Future<List<String>> eval(List<String> words) {
        if (waiting.incrementAndGet() > MAX_WAITING) {
            waiting.decrementAndGet();
            return Future.failedFuture("more than " + MAX_WAITING + " commands are waiting");
        }
        Request request = Request.cmd(Command.EVAL);
        words.forEach(request::arg);
        Promise<List<String>> answer = Promise.promise();
        try {
            context.runOnContext(ignored -> send(request, answer));
        } catch (RejectedExecutionException e) {
            answer.fail("Fieldgate is stopping");
        }
        return answer.future().onComplete(ignored -> waiting.decrementAndGet());
    }

    void close() {
        context.runOnContext(ignored -> {
            closed = true;
            drop(current);
        });
    }

    private void send(Request request, Promise<List<String>> answer) {
        if (closed) {
            answer.fail("Fieldgate is stopping");
            return;
        }
        Attempt attempt = attempt();
        long timer = vertx.setTimer(timeoutMillis, ignored -> {
            if (answer.tryFail("no answer in " + timeoutMillis + " ms (redis.timeout)")
                    && attempt.connection().succeeded()) {
                drop(attempt);
            }
        });
        attempt.connection()
                .compose(connection ->
                        answer.future().isComplete() ? Future.<Response>failedFuture("late") : connection.send(request))
                .map(response -> response.stream().map(Response::toString).toList())
                .onComplete(ignored -> vertx.cancelTimer(timer))
                .onSuccess(answer::tryComplete)
                .onFailure(cause -> {
                    answer.tryFail(cause);
                    // After a failover the old primary still answers, but the name now leads elsewhere.
                    if (String.valueOf(cause.getMessage()).contains("READONLY")) {
                        drop(attempt);
                    }
                });
    }

    private Attempt attempt() {
        Attempt known = current;
        if (known != null && !(known.connection().failed() && System.nanoTime() - known.startedAt() > RETRY_NANOS)) {
            return known;
        }
        drop(known);
        Redis client = Redis.createClient(vertx, options);
        Future<RedisConnection> connection = Futures.attempt(client::connect)
                .timeout(Math.max(timeoutMillis, MIN_CONNECT_MILLIS), TimeUnit.MILLISECONDS);
        Attempt fresh = new Attempt(client, connection, System.nanoTime());
        current = fresh;
        connection.onSuccess(
                open -> open.exceptionHandler(cause -> dropLater(fresh)).endHandler(end -> dropLater(fresh)));
        return fresh;
    }

    private void dropLater(Attempt attempt) {
        context.runOnContext(ignored -> drop(attempt));
    }

    private void drop(@Nullable Attempt attempt) {
        if (attempt != null && attempt.equals(current)) {
            current = null;
            attempt.client().close();
        }
    }
}
