package dev.fieldgate.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.workbench.ClaimFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a command finds the personas. */
final class PersonaOptions {
    @Option(
            names = "--personas",
            paramLabel = "FILE",
            description = "Names, each with a token's claims. By default personas.yaml, beside the settings.")
    private @Nullable Path file;

    Map<String, ObjectNode> read(WorkspaceOptions workspace) {
        if (!exist(workspace)) {
            throw new SetupException("No personas: write " + workspace.defaultPersonas()
                    + ", a map of names to token claims, or pass --personas FILE");
        }
        return ClaimFiles.personas(file == null ? workspace.defaultPersonas() : file);
    }

    boolean exist(WorkspaceOptions workspace) {
        return file != null || Files.exists(workspace.defaultPersonas());
    }
}
