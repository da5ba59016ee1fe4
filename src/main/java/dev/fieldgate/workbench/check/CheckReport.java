package dev.fieldgate.workbench.check;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.lint.PolicyLint;
import dev.fieldgate.policy.tool.Finding;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.safelist.SafelistEntry;
import dev.fieldgate.safelist.SafelistFiles;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Plain;
import dev.fieldgate.workbench.Workspace;
import java.time.Duration;
import java.util.Base64;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The findings of the lint, the Rego tests and the safelist. */
public final class CheckReport {
    private static final Duration TEST_LIMIT = Duration.ofMinutes(10);

    private final Set<Finding> findings = new LinkedHashSet<>();
    private int passed;
    private int failed;
    private int skipped;
    private int operations;

    /** @throws SetupException if the checks can't run */
    public CheckReport(Workspace workspace) {
        Schema schema = workspace.schema();
        try (StagedPolicy policy = workspace.stage(workspace.policyFiles());
                StagedPolicy withTests = workspace.stage(PolicyFiles.readWithTests(workspace.policyFolder()))) {
            findings.addAll(PolicyLint.findings(policy, schema));
            runTests(withTests);
        } catch (StagedPolicy.OverLimit e) {
            throw new SetupException("The policy's tests did not end: " + e.getMessage(), e);
        }
        try {
            SafelistFiles.read(workspace.safelist()).forEach(entry -> validate(entry, workspace));
            SafelistFiles.readStored(workspace.safelist()).forEach(entry -> validate(entry, workspace));
        } catch (SetupException e) {
            findings.add(Finding.of(String.valueOf(e.getMessage())));
        }
    }

    public boolean isClean() {
        return findings.isEmpty();
    }

    public ObjectNode toJson() {
        ObjectNode json = Json.object().put("version", 1);
        findings.stream().map(Finding::toJson).forEach(json.putArray("findings")::add);
        json.putObject("tests").put("passed", passed).put("failed", failed).put("skipped", skipped);
        return json.put("safelisted", operations);
    }

    public List<String> toText(Palette palette) {
        String summary = palette.paint(
                        isClean() ? "allowed" : "denied",
                        isClean() ? "No findings" : Plain.count(findings.size(), "finding"))
                + (passed + failed == 0
                        ? "; no test ran"
                        : "; " + passed + " of " + Plain.count(passed + failed, "test") + " passed")
                + (skipped == 0 ? "" : ", " + skipped + " skipped")
                + (operations == 0 ? "" : "; " + Plain.count(operations, "safelisted document") + " checked");
        return Stream.concat(findings.stream().map(finding -> Plain.line(finding.toString())), Stream.of(summary + "."))
                .toList();
    }

    private void runTests(StagedPolicy policy) throws StagedPolicy.OverLimit {
        StagedPolicy.Output output = policy.runOnAll("test", List.of(), TEST_LIMIT);
        if (output.json().isArray()) {
            output.json()
                    .valueStream()
                    .sorted(Comparator.comparing(
                                    (JsonNode test) -> test.at("/location/file").asText())
                            .thenComparingInt(test -> test.at("/location/row").asInt()))
                    .forEach(test -> count(policy, test));
        } else if (output.status() != 0 && findings.isEmpty()) {
            policy.errorsOf(output)
                    .forEach(error -> findings.add(new Finding(
                            error.file(), error.line(), error.message().replaceAll("\\s+", " "))));
        }
    }

    private void count(StagedPolicy policy, JsonNode test) {
        if (test.path("skip").asBoolean()) {
            skipped++;
        } else if (test.path("fail").asBoolean() || test.has("error")) {
            String printed = new String(
                            Base64.getDecoder().decode(test.path("output").asText()), UTF_8)
                    .strip()
                    .replace("\n", " | ");
            String cause = test.has("error") ? ": " + test.at("/error/message").asText() : "";
            findings.add(policy.at(
                    test.path("location"),
                    test.path("name").asText() + " failed" + cause
                            + (printed.isEmpty() ? "" : "; it printed " + Text.shorten(printed, 500))));
            failed++;
        } else {
            passed++;
        }
    }

    private void validate(SafelistEntry entry, Workspace workspace) {
        operations++;
        try {
            entry.prepare(workspace.schema(), workspace.gate().operations());
        } catch (RefusedException e) {
            findings.add(
                    entry.file() == null
                            ? Finding.of("the admin API's safelist entry " + Text.quote(entry.id()) + " is not valid: "
                                    + e.getMessage())
                            : new Finding(
                                    entry.file().toString(),
                                    entry.line(),
                                    "the safelisted operation is not valid: " + e.getMessage()));
        }
    }
}
