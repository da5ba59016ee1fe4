package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The audit file is a link, which each test points at a sink that fails. */
class AuditFaultsIT {
    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = Traffic.setup(upstream).set("audit.queue", "16KiB").start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @Test
    void aFullDiskRefusesRequestsAndLosesNoLineOfOneThatPassed() throws Exception {
        double lostEarlier = sidecar.metric("fieldgate_audit_lost_total");
        pointAt(sidecar.file("before.jsonl"));
        Traffic traffic = new Traffic(sidecar, upstream, 503);
        try (traffic) {
            pointAt(Path.of("/dev/full"));
            awaitRefusals(traffic);
            assertThat(sidecar.log()).contains("Audit lines can't be written");
            pointAt(sidecar.file("after.jsonl"));
        }
        assertAccountedFor(
                traffic,
                lostEarlier,
                () -> Files.readString(sidecar.file("before.jsonl")) + Files.readString(sidecar.file("after.jsonl")));
    }

    @Test
    void aStalledReaderRefusesRequestsAndLosesNoLineOfOneThatPassed() throws Exception {
        double lostEarlier = sidecar.metric("fieldgate_audit_lost_total");
        Path pipe = sidecar.file("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        pointAt(pipe);
        CompletableFuture<InputStream> opened = Traffic.inBackground(() -> new FileInputStream(pipe.toFile()));
        ByteArrayOutputStream lines = new ByteArrayOutputStream();
        Traffic traffic = new Traffic(sidecar, upstream, 503);
        try (traffic) {
            awaitRefusals(traffic);
            Traffic.inBackground(() -> opened.join().transferTo(lines)).isDone();
        }
        assertAccountedFor(traffic, lostEarlier, () -> lines.toString(UTF_8));
    }

    private static void awaitRefusals(Traffic traffic) {
        assertThat(traffic.awaitCode("OVERLOADED").message()).contains("audit.queue");
        eventually(() -> assertThat(sidecar.isReady()).isFalse());
        assertThat(sidecar.log()).contains("The audit queue is full");
    }

    /** Each request has one whole line, or was refused and is counted as lost. */
    private static void assertAccountedFor(Traffic traffic, double lostEarlier, Callable<String> written) {
        int lost = (int) (sidecar.metric("fieldgate_audit_lost_total") - lostEarlier);
        eventually(
                () -> assertThat(written.call().chars().filter(it -> it == '\n').count())
                        .isEqualTo(traffic.answers().size() - lost));
        List<String> ids = Unchecked.get(written)
                .lines()
                .map(line -> Unchecked.get(() -> Json.read(line)).path("id").asText())
                .toList();
        assertThat(ids).doesNotHaveDuplicates();
        assertThat(traffic.answers())
                .filteredOn(answer -> !ids.contains(answer.reply().header("x-decision-id")))
                .hasSize(lost)
                .noneMatch(answer -> answer.reply().status() == 200);
        assertThat(sidecar.isReady()).isTrue();
    }

    private static void pointAt(Path sink) throws IOException {
        Path link = Files.createSymbolicLink(sidecar.file("next"), sink);
        Files.move(link, sidecar.file("audit.jsonl"), StandardCopyOption.ATOMIC_MOVE);
    }
}
