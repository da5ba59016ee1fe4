package dev.fieldgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplayIT {
    private static final String POLICY = """
            package authz
            decision := data.fieldgate.decide({f | some f in input.fields; f.name in %s}, set())
            """;

    private static String audit;

    @TempDir
    Path folder;

    /** Allowed, allowed, filtered, denied, invalid. */
    @BeforeAll
    static void recordTraffic() {
        try (RecordingUpstream upstream = new RecordingUpstream();
                RunningSidecar sidecar = new SidecarSetup()
                        .upstream(upstream.url())
                        .schema("type Query { a: Int, b: Int, c: Int }")
                        .policy(POLICY.formatted("{\"a\", \"b\"}"))
                        .set("mode", "filter")
                        .set("audit.inputs", true)
                        .start()) {
            Stream.of("{ a }", "{ b }", "{ a c }", "{ c }", "{ d }")
                    .forEach(query -> sidecar.audit(sidecar.query(Tokens.of("ada"), query)));
            audit = sidecar.auditText();
        }
    }

    @Test
    void theSamePolicyChangesNothing() {
        assertThat(replay(audit.getBytes(UTF_8), POLICY.formatted("{\"a\", \"b\"}"))
                        .exiting(0)
                        .out())
                .isEqualTo("0 of 4 decisions changed.\nSkipped 1 line: no recorded input.\n");
    }

    @Test
    void changedVerdictsAreGroupedLargestFirst() {
        String out = replay(audit.getBytes(UTF_8), POLICY.formatted("{\"a\", \"c\"}"))
                .exiting(1)
                .out();

        assertThat(out.replaceAll(" +", " "))
                .containsSubsequence(
                        "denied -> allowed: 2 decisions\n now allowed Query.c\n first callers ada",
                        "allowed -> denied: 1 decision\n now denied Query.b",
                        "3 of 4 decisions changed");
    }

    @Test
    void aPolicyThatFailsIsUndecided() {
        JsonNode report = replay(
                        audit.getBytes(UTF_8), "package authz\ndecision if input.fields[0].name == \"a\"", "--json")
                .exiting(1)
                .json();

        assertThat(report.path("changes").findValuesAsText("after"))
                .containsExactlyInAnyOrder("undecided", "undecided", "allowed");
    }

    @ParameterizedTest
    @CsvSource({"x-user, allowed", "x-other, undecided"})
    void aHeaderThatTheSettingsDoNotListIsUndecided(String listed, String after) {
        Path config = Run.write(folder.resolve("fieldgate.yaml"), "fieldgate.policy.headers: " + listed);
        String rego = "package authz\ndecision := {\"allow\": true, \"headers\": {\"x-user\": \"a\"}}";

        JsonNode report = replay(audit.getBytes(UTF_8), rego, "--json", "--config", config.toString())
                .exiting(1)
                .json();

        assertThat(report.path("changes").findValuesAsText("after")).containsOnly(after);
    }

    @Test
    void readingARedactedValueIsPointedOut() {
        assertThat(replay(
                                audit.getBytes(UTF_8),
                                "package authz\ndecision := input.request.http.headers.authorization != \"\"")
                        .out())
                .contains("reads input.request.http.headers.authorization, which was redacted");
    }

    @Test
    void aCutOffLastLineAndStrayLogLinesAreCounted() {
        assertThat(replay(
                                ("INFO started\n" + audit + audit.substring(0, 90)).getBytes(UTF_8),
                                POLICY.formatted("{\"a\", \"b\"}"))
                        .exiting(0)
                        .out())
                .contains("0 of 4 decisions changed", "1 line: cut off", "1 line: not an audit line");
    }

    @Test
    void aGzippedFileSavedByPowerShellReadsTheSame() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream zipped = new GZIPOutputStream(bytes)) {
            zipped.write(("\uFEFF" + audit.replace("\n", "\r\n")).getBytes(StandardCharsets.UTF_16LE));
        }

        assertThat(replay(bytes.toByteArray(), POLICY.formatted("{\"a\", \"b\"}"))
                        .exiting(0)
                        .out())
                .startsWith("0 of 4 decisions changed");
    }

    @Test
    void linesWithoutInputsNameTheSetting() {
        assertThat(replay(audit.replace("\"input\"", "\"other\"").getBytes(UTF_8), SidecarSetup.ALLOW_ALL)
                        .exiting(2)
                        .err())
                .contains("audit.inputs: true");
    }

    private Run replay(byte[] lines, String rego, String... more) {
        Path file = Unchecked.get(() -> Files.write(folder.resolve("audit.jsonl"), lines));
        Path policy = Run.write(folder.resolve("policy/authz.rego"), rego).getParent();
        return Run.of(Stream.concat(Stream.of("replay", file, "--policy", policy), Stream.of(more))
                .toArray());
    }
}
