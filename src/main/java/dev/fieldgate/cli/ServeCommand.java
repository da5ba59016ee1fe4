package dev.fieldgate.cli;

import dev.fieldgate.app.Service;
import dev.fieldgate.app.Settings;
import dev.fieldgate.settings.SettingsSource;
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
        // Reading the settings may touch the JDK's logging, which picks its manager on first use.
        System.setProperty("java.util.logging.manager", "org.jboss.logmanager.LogManager");
        Service.run(Settings.load(SettingsSource.ofProcess(config, Map.of())));
    }
}
