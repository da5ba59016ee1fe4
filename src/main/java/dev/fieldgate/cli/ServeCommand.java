package dev.fieldgate.cli;

import dev.fieldgate.app.Service;
import dev.fieldgate.app.Settings;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.settings.SettingsSource;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "serve",
        description = "Run the sidecar. SIGTERM finishes the requests in flight, then stops it and its OPA.",
        footer = {"", "Example:", "  fieldgate serve --config fieldgate.yaml"})
final class ServeCommand implements Runnable {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "Settings, as YAML or .properties. FIELDGATE_* environment variables override them.")
    private @Nullable Path config;

    @Override
    public void run() {
        Service.run(load());
    }

    /** A sidecar takes no file that it was not given, so all that we do about one lying here is to say so. */
    private Settings load() {
        try {
            return Settings.load(SettingsSource.ofProcess(config, Map.of()));
        } catch (SetupException e) {
            if (config != null || Files.notExists(WorkspaceOptions.DEFAULT_CONFIG)) {
                throw e;
            }
            throw new SetupException(
                    e.getMessage() + "\nTo use the file in this folder, pass --config "
                            + WorkspaceOptions.DEFAULT_CONFIG,
                    e);
        }
    }
}
