package dev.fieldgate.cli;

import dev.fieldgate.workbench.check.CheckReport;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "check",
        description =
                "Compile the policy strictly, run its tests, and hold it and the safelist against the schema. Exits 1 on a finding.",
        footer = {"", "Example:", "  fieldgate check --schema schema.graphql --policy policy"})
final class CheckCommand implements Callable<Integer> {
    @Mixin
    private WorkspaceOptions options = new WorkspaceOptions();

    @Mixin
    private Console console = new Console();

    @Override
    public Integer call() {
        CheckReport report = new CheckReport(options.open(console));
        console.result(report::toJson, report::toText);
        return report.isClean() ? Console.FINE : Console.FINDINGS;
    }
}
