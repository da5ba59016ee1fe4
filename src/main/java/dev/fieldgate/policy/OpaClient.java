package dev.fieldgate.policy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import dev.fieldgate.net.Fetch;
import dev.fieldgate.net.PerThread;
import dev.fieldgate.trace.Trace;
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
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Asks one OPA for decisions. Anything but a timely, well-formed decision fails with {@code POLICY_UNAVAILABLE}. */
public final class OpaClient implements AutoCloseable {
    private static final long MAX_ANSWER_BYTES = 16 << 20;
    private static final long MAX_WAITING_BYTES = 16 << 20;

    /** Up to this size only their number bounds the questions, so that large ones can't crowd them out. */
    private static final int SMALL_QUESTION = 32 * 1024;

    private static final int CONNECTIONS_PER_LOOP = 32;
    private static final int KEEP_ALIVE_SECONDS = 30;
    private static final ThrottledLog FAULTS = new ThrottledLog(OpaClient.class);

    /** @param bytes the length of OPA's answer */
    public record Reply(Decision decision, int bytes) {}

    private final Vertx vertx;
    private final OpaAddress address;
    private final PolicySettings settings;
    private final String decisionPath;
    private final PerThread clients;
    private final HttpClient control;
    private final AtomicInteger waiting = new AtomicInteger();
    private final AtomicLong waitingBytes = new AtomicLong();
    private volatile long lastAnswerAt = System.nanoTime();

    public OpaClient(Vertx vertx, OpaAddress address, PolicySettings settings) {
        this.vertx = vertx;
        this.address = address;
        this.settings = settings;
        this.decisionPath = "/v1/data/" + String.join("/", settings.rule())
                + (settings.strict() ? "?strict-builtin-errors=true" : "");
        HttpClientOptions options = address.tls()
                .applyTo(new HttpClientOptions())
                .setKeepAliveTimeout(KEEP_ALIVE_SECONDS)
                .setConnectTimeout(
                        (int) Math.min(Integer.MAX_VALUE, settings.timeout().toMillis()));
        PoolOptions pool =
                new PoolOptions().setHttp1MaxSize(CONNECTIONS_PER_LOOP).setMaxWaitQueueSize(settings.queue());
        this.clients = new PerThread(() -> vertx.createHttpClient(options, pool));
        this.control = vertx.createHttpClient(options, new PoolOptions().setMaxWaitQueueSize(1));
    }

    public Future<Reply> ask(byte[] question, Trace trace) {
        int ahead = waiting.getAndIncrement();
        long bytesAhead = waitingBytes.getAndAdd(question.length);
        Future<Reply> reply =
                ahead >= settings.queue() || (question.length > SMALL_QUESTION && bytesAhead >= MAX_WAITING_BYTES)
                        ? Future.failedFuture(ErrorCode.OVERLOADED.refuse(
                                "Too many requests are waiting for the policy (policy.queue)"))
                        : Futures.attempt(() -> send(question, trace));
        return reply.andThen(ended -> {
            waiting.decrementAndGet();
            waitingBytes.addAndGet(-question.length);
        });
    }

    /** A GET on a connection of its own, which no queue of decisions can delay. */
    public Future<Fetch.Answer> get(String path, Duration timeout) {
        // The client is closed as soon as our own OPA exits, and then throws.
        return Futures.attempt(() ->
                new Fetch(vertx, control, timeout, MAX_ANSWER_BYTES).send(address.request(HttpMethod.GET, path), null));
    }

    /** Blocks for up to {@code timeout}. */
    boolean isHealthy(String path, Duration timeout) {
        return Futures.await(
                get(path, timeout).map(answer -> answer.status() == 200).otherwise(false));
    }

    boolean answeredWithin(Duration period) {
        return System.nanoTime() - lastAnswerAt < period.toNanos();
    }

    private Future<Reply> send(byte[] question, Trace trace) {
        RequestOptions request =
                address.request(HttpMethod.POST, decisionPath).putHeader("content-type", "application/json");
        Trace call = trace.call("opa", request.getHeaders());
        return new Fetch(vertx, clients.client(), settings.timeout(), MAX_ANSWER_BYTES)
                .send(request, Buffer.buffer(question))
                .recover(failure -> Future.failedFuture(unavailable("did not answer", failure.getMessage())))
                .map(this::read)
                .andThen(ended -> call.end(ended.failed()));
    }

    private Reply read(Fetch.Answer answer) {
        lastAnswerAt = System.nanoTime();
        JsonNode body;
        try {
            body = answer.json();
        } catch (IOException e) {
            throw unavailable("gave a malformed answer", "status " + answer.status() + ", and a body that is not JSON");
        }
        if (answer.status() != 200) {
            throw unavailable("failed to evaluate", "status " + answer.status() + describe(body));
        }
        if (!body.has("result")) {
            throw unavailable("gave no decision", settings.ruleName() + " is undefined for this request");
        }
        try {
            return new Reply(
                    Decision.fromJson(body.get("result"), settings.strict()),
                    answer.body().length());
        } catch (IllegalArgumentException e) {
            throw unavailable("gave a malformed decision", e.getMessage());
        }
    }

    /** OPA's messages can quote the input, token included, so only the code, the built-in and the place are kept. */
    private static String describe(JsonNode failure) {
        JsonNode error = failure.has("errors") ? failure.path("errors").path(0) : failure;
        String code = error.path("code").asText();
        String builtIn = code.equals("eval_builtin_error")
                ? " in " + error.path("message").asText().split(":", 2)[0]
                : "";
        JsonNode at = error.path("location");
        String file = PolicyFiles.withoutStage(at.path("file").asText());
        return ", " + Text.shorten(code + builtIn, 100) + (file.isEmpty() ? "" : " at " + file + ":" + at.path("row"));
    }

    /** The caller learns the kind of fault; the detail, which tells of the policy, is for the log. */
    private RefusedException unavailable(String fault, @Nullable String detail) {
        FAULTS.warn(address + " " + fault + ": " + detail);
        return ErrorCode.POLICY_UNAVAILABLE.refuse("The policy " + fault);
    }

    @Override
    public void close() {
        clients.close();
        control.close();
    }
}
