package dev.fieldgate.faults;

import static dev.fieldgate.harness.RunningSidecar.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.Unchecked;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OwnOpaFaultsIT {
    private static final String SCHEMA = Unchecked.resource("scenarios/schema.graphql");

    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;
    private static int lastVersion = 50;

    @TempDir
    static Path temporary;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = Traffic.setup(upstream)
                .environment("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx128m -Djava.io.tmpdir=" + temporary)
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @Test
    @Order(1)
    void aKilledOpaIsReplaced() {
        try (Traffic traffic = new Traffic(sidecar, upstream, 503)) {
            for (int round = 1; round <= 3; round++) {
                int restarts = round;
                onlyOpa().destroyForcibly();
                eventually(() -> assertThat(sidecar.metric("fieldgate_opa_restarts_total"))
                        .isEqualTo(restarts));
                traffic.awaitService();
            }
            assertThat(traffic.answers()).anyMatch(it -> it.reply().code().equals("POLICY_UNAVAILABLE"));
        }
    }

    @Test
    @Order(2)
    void aFrozenOpaMakesTheSidecarUnreadyAndIsReplaced() throws Exception {
        ProcessHandle frozen = onlyOpa();
        try (Traffic traffic = new Traffic(sidecar, upstream, 503)) {
            assertThat(new ProcessBuilder("sh", "-c", "kill -STOP " + frozen.pid())
                            .start()
                            .waitFor())
                    .isZero();
            eventually(() -> assertThat(sidecar.isReady()).isFalse());
            eventually(() -> assertThat(traffic.answers())
                    .anyMatch(it -> it.reply().code().equals("POLICY_UNAVAILABLE")));
            traffic.awaitService();
        }
        assertThat(frozen.isAlive()).isFalse();
        sidecar.awaitReady();
    }

    /** Ctrl-C and systemd signal every process at once, while the sidecar still has requests to finish. */
    @Test
    @Order(0)
    void aSignalToStopLeavesOpaServing() {
        ProcessHandle opa = onlyOpa();
        try (Traffic traffic = new Traffic(sidecar, upstream)) {
            opa.destroy();
            Traffic.pause(1000);
            traffic.awaitService();
        }
        assertThat(opa.isAlive()).isTrue();
    }

    @Test
    @Order(3)
    void fiftyRewritesOfPolicyAndSchemaFailNoRequestAndLeaveOneOpa() {
        try (Traffic traffic = new Traffic(sidecar, upstream)) {
            for (int version = 1; version < 50; version++) {
                boolean broken = version % 3 == 0;
                String policy = broken ? Traffic.POLICY + "permit contains {" : policy(version);
                String schema = version % 4 == 0 ? "type Query {" : schema(version);
                // Every fifth is waited for. The others overtake one another, some in the middle of a reload.
                sidecar.setup().schema(schema);
                if (version % 5 == 0) {
                    sidecar.reloadPolicy(policy);
                } else {
                    sidecar.setup().policy(policy);
                    Traffic.pause(version % 5 == 1 ? 430 : 20);
                }
            }
            sidecar.setup().policy(policy(50)).schema(schema(50));
            eventually(() -> assertThat(
                            sidecar.query(Traffic.TOKEN, "{ version50 }").message())
                    .contains("by version 50"));
            traffic.awaitService();
        }
        for (String what : List.of("what=\"policy\"", "what=\"schema\"")) {
            assertThat(sidecar.metric("fieldgate_reloads_total", what, "\"ok\""))
                    .isGreaterThan(2);
            assertThat(sidecar.metric("fieldgate_reloads_total", what, "\"failed\""))
                    .isPositive();
        }
        eventually(() -> {
            assertThat(sidecar.process().children())
                    .as("one OPA and the shell that outlives it")
                    .hasSize(2);
            assertThat(temporary.toFile().list((in, name) -> name.startsWith("fieldgate-")))
                    .hasSize(1);
        });
    }

    @Test
    @Order(4)
    void aKilledSidecarLeavesNoOpaAndNoTemporaryFolder() {
        List<ProcessHandle> children = new ArrayList<>(List.of(onlyOpa()));
        // The check that follows a reload has a folder of its own, for a moment.
        eventually(() -> {
            sidecar.setup().policy(policy(++lastVersion));
            long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(5);
            while (!isChecking()) {
                assertThat(System.nanoTime() - end).as("a check starts").isNegative();
                Traffic.pause(1);
            }
        });
        sidecar.process().children().forEach(children::add);
        sidecar.process().destroyForcibly();
        // An orphan that nobody has reaped yet counts as alive, but has no command.
        eventually(() ->
                assertThat(children).allMatch(it -> it.info().commandLine().isEmpty()));
        eventually(() -> assertThat(temporary.toFile().list()).isEmpty());
    }

    private static boolean isChecking() {
        return Stream.of(temporary.toFile().listFiles()).anyMatch(it -> new File(it, "input.schema.json").exists());
    }

    private static ProcessHandle onlyOpa() {
        eventually(() -> assertThat(sidecar.opas()).hasSize(1));
        return sidecar.opas().get(0);
    }

    private static String policy(int version) {
        return Traffic.POLICY + """

                forbid contains {"field": field, "reason": "by version %s"} if {
                \tsome field in input.fields
                \tstartswith(field.name, "version")
                }
                """.formatted(version);
    }

    private static String schema(int version) {
        return SCHEMA + "extend type Query { version" + version + ": Int }";
    }
}
