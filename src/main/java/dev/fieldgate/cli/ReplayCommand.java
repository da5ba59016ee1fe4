package dev.fieldgate.cli;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.workbench.replay.Replay;
import dev.fieldgate.workbench.replay.ReplayReport;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Decide recorded traffic again, and group the verdicts that change. Exits 1 if any does.",
        footer = {"", "Example:", "  fieldgate replay audit.jsonl --policy policy"})
final class ReplayCommand implements Callable<Integer> {
    @Mixin
    private WorkspaceOptions options = new WorkspaceOptions();

    @Mixin
    private Console console = new Console();

    @Parameters(
            paramLabel = "AUDIT_FILE",
            description = "Audit lines written with audit.inputs: true. It may be gzipped; - is standard input.")
    private String file = "";

    @Override
    public Integer call() {
        ReplayReport report;
        try (InputStream in = file.equals("-") ? System.in : new FileInputStream(file)) {
            report = Replay.of(options.open(console), file, in);
        } catch (IOException e) {
            throw new SetupException("The audit file can't be read: " + e.getMessage(), e);
        }
        console.result(report::toJson, report::toText);
        return report.hasChanges() ? Console.FINDINGS : Console.FINE;
    }
}
