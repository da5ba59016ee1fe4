package dev.fieldgate.cli;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.workbench.ClaimFiles;
import dev.fieldgate.workbench.Workspace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a command finds the settings, the schema and the policy. */
final class WorkspaceOptions {
    static final Path DEFAULT_CONFIG = Path.of("fieldgate.yaml");

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "The settings that serve takes. By default fieldgate.yaml, if the working folder has one.")
    private @Nullable Path config;

    @Option(
            names = "--schema",
            paramLabel = "FILE",
            description = "SDL, a folder of it, or an introspection JSON, in place of schema.path.")
    private @Nullable Path schema;

    @Option(names = "--policy", paramLabel = "DIR", description = "The Rego and data files, in place of policy.dir.")
    private @Nullable Path policy;

    Workspace open(Console console) {
        Map<String, String> overrides = new HashMap<>();
        if (schema != null) {
            overrides.put("schema.path", existing(schema));
        }
        if (policy != null) {
            overrides.put("policy.dir", existing(policy));
        }
        return new Workspace(config(), overrides, console::note);
    }

    /** Beside the settings file, or in the working folder. */
    Path defaultPersonas() {
        return Objects.requireNonNullElse(config(), DEFAULT_CONFIG).resolveSibling(ClaimFiles.PERSONAS);
    }

    private @Nullable Path config() {
        return config == null && Files.exists(DEFAULT_CONFIG) ? DEFAULT_CONFIG : config;
    }

    private static String existing(Path path) {
        if (!Files.exists(path)) {
            throw new SetupException(path + " does not exist");
        }
        return path.toString();
    }
}
