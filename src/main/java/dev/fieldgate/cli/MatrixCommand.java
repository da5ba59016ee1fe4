package dev.fieldgate.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.workbench.Workspace;
import dev.fieldgate.workbench.matrix.Matrix;
import dev.fieldgate.workbench.matrix.MatrixFormat;
import dev.fieldgate.workbench.matrix.Survey;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "matrix",
        description =
                "Show, for each persona and each field of the schema: allowed, denied, or depends on the request.",
        footer = {
            "",
            "Examples:",
            "  fieldgate matrix --format html > matrix.html",
            "  fieldgate matrix --against ../main/policy --format markdown"
        })
final class MatrixCommand implements Callable<Integer> {
    @Mixin
    private WorkspaceOptions options = new WorkspaceOptions();

    @Mixin
    private PersonaOptions personas = new PersonaOptions();

    @Mixin
    private Console console = new Console();

    @Option(names = "--format", paramLabel = "FORMAT", description = "table (the default), markdown or html.")
    private MatrixFormat format = MatrixFormat.TABLE;

    @Option(
            names = "--against",
            paramLabel = "DIR",
            description = "The policy before a change. Shows only the fields that differ, and exits 1 if any does.")
    private @Nullable Path against;

    @Override
    public Integer call() {
        Workspace workspace = options.open(console);
        Map<String, ObjectNode> callers = personas.read(options);
        PolicyFiles earlier = against == null ? null : PolicyFiles.read(against);
        ProgressBar bar = new ProgressBar(console.err());
        Matrix now = Survey.of(
                workspace, workspace.policyFiles(), callers, share -> bar.accept(earlier == null ? share : share / 2));
        Matrix shown = earlier == null
                ? now
                : now.changesFrom(Survey.of(workspace, earlier, callers, share -> bar.accept((1 + share) / 2)));
        console.result(() -> shown.toJson(earlier != null), palette -> format.lines(shown, palette));
        return earlier == null || shown.rows().isEmpty() ? Console.FINE : Console.FINDINGS;
    }
}
