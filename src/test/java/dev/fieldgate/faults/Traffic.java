package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Threads;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A few callers who keep sending allowed and forbidden requests, each with a value that no cache has seen. */
final class Traffic implements AutoCloseable {
    static final String TOKEN = Tokens.of("caller");
    static final String QUERY = "query($text: String) { hello(text: $text) }";
    static final String POLICY = """
            package authz

            import data.fieldgate

            decision := fieldgate.decide(permit, forbid)

            permit contains field if some field in input.fields

            forbid contains {"field": field, "reason": "it says so"} if {
            \tsome field in input.fields
            \tstartswith(field.args.text, "forbidden")
            }
            """;

    private static final Pattern VALUE = Pattern.compile("(allowed|forbidden)-\\d+");
    private static final AtomicLong NEXT = new AtomicLong();
    private static final int CALLERS = 3;

    record Answered(String value, Reply reply) {}

    private final RunningSidecar sidecar;
    private final RecordingUpstream upstream;
    private final Set<Integer> faults;
    private final Queue<Answered> answers = new ConcurrentLinkedQueue<>();
    private final List<CompletableFuture<Boolean>> callers;
    private volatile boolean stopping;

    /** Starts to send. Besides 200 and 403, only the statuses in {@code faults} may come back. */
    Traffic(RunningSidecar sidecar, RecordingUpstream upstream, Integer... faults) {
        this.sidecar = sidecar;
        this.upstream = upstream;
        this.faults = Set.of(faults);
        this.callers = atOnce(CALLERS, caller -> call());
        awaitService();
    }

    static SidecarSetup setup(RecordingUpstream upstream) {
        return new SidecarSetup()
                .upstream(upstream.url())
                .policy(POLICY)
                .environment("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx128m");
    }

    static String newValue(String kind) {
        return kind + "-" + NEXT.incrementAndGet();
    }

    static String body(String value) {
        ObjectNode body = Json.object().put("query", QUERY);
        body.putObject("variables").put("text", value);
        return body.toString();
    }

    static String allowedBody() {
        return body(newValue("allowed"));
    }

    /** Runs each on a thread of its own. */
    static <T> List<CompletableFuture<T>> atOnce(int count, IntFunction<T> work) {
        return IntStream.range(0, count)
                .mapToObj(index -> inBackground(() -> work.apply(index)))
                .toList();
    }

    static <T> CompletableFuture<T> inBackground(Callable<T> work) {
        return CompletableFuture.supplyAsync(
                () -> Unchecked.get(work),
                task -> Threads.named("test-caller").newThread(task).start());
    }

    static <T> List<T> results(List<CompletableFuture<T>> futures) {
        return futures.stream().map(CompletableFuture::join).toList();
    }

    static void pause(long millis) {
        Unchecked.run(() -> Thread.sleep(millis));
    }

    static void awaitIdle(RunningSidecar sidecar) {
        eventually(() -> {
            assertThat(sidecar.metric("fieldgate_requests_active"))
                    .as("requests in flight")
                    .isZero();
            assertThat(sidecar.metric("fieldgate_buffered_bytes"))
                    .as("buffered bytes")
                    .isZero();
        });
    }

    List<Answered> answers() {
        return List.copyOf(answers);
    }

    /** Waits until, from now on, one request has passed and one has been denied. */
    void awaitService() {
        awaitNew(reply -> reply.status() == 200);
        awaitNew(reply -> reply.status() == 403);
    }

    Reply awaitCode(String code) {
        return awaitNew(reply -> reply.code().equals(code));
    }

    private Reply awaitNew(Predicate<Reply> wanted) {
        int earlier = answers.size();
        Supplier<Optional<Reply>> found = () -> answers.stream()
                .skip(earlier)
                .map(Answered::reply)
                .filter(wanted)
                .findFirst();
        eventually(() -> {
            callers.forEach(caller -> caller.getNow(true));
            assertThat(found.get())
                    .as("the awaited reply; the log: %s", sidecar.log())
                    .isPresent();
        });
        return found.get().orElseThrow();
    }

    private boolean call() {
        for (int turn = 0; !stopping; turn++) {
            String value = newValue(turn % 2 == 0 ? "allowed" : "forbidden");
            answers.add(new Answered(value, sidecar.post(TOKEN, body(value))));
            pause(10);
        }
        return true;
    }

    /** Checks that service has resumed, that every caller had answers, and what reached the upstream. */
    @Override
    public void close() {
        try {
            awaitService();
        } finally {
            stopping = true;
        }
        results(callers);
        List<String> forwarded = upstream.received().stream()
                .flatMap(sent -> VALUE.matcher(sent.body().toString()).results().limit(1))
                .map(MatchResult::group)
                .toList();
        assertThat(forwarded).doesNotHaveDuplicates().noneMatch(value -> value.startsWith("forbidden"));
        Set<String> reached = Set.copyOf(forwarded);
        answers.forEach(answer -> check(answer, reached.contains(answer.value())));
        awaitIdle(sidecar);
    }

    private void check(Answered answer, boolean forwarded) {
        int status = answer.reply().status();
        if (!faults.contains(status)) {
            assertThat(status).as("%s", answer).isEqualTo(answer.value().startsWith("allowed") ? 200 : 403);
        }
        if (status != 502 && status != 504) {
            assertThat(forwarded).as("forwarded: %s", answer).isEqualTo(status == 200);
        }
    }
}
