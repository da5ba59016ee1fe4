package dev.fieldgate.cli;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.schema.SchemaSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.workbench.init.SchemaCopy;
import dev.fieldgate.workbench.init.Starter;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "init",
        description =
                "Write settings, a deny-by-default policy with a test, and personas for your API. It replaces no file.",
        footer = {"", "Example:", "  fieldgate init --schema http://localhost:4000/graphql"})
final class InitCommand implements Runnable {
    private static final String DEFAULT_UPSTREAM = "http://127.0.0.1:4000/graphql";

    @Mixin
    private Console console = new Console();

    @Option(
            names = "--schema",
            paramLabel = "FILE|URL",
            required = true,
            description =
                    "SDL, a folder of it, an introspection JSON, or an API to introspect. FIELDGATE_SCHEMA_TOKEN is sent to that as a bearer token.")
    private String schema = "";

    @Option(
            names = "--upstream",
            paramLabel = "URL",
            description = "Your API. By default the schema's URL, or " + DEFAULT_UPSTREAM + ".")
    private @Nullable String upstream;

    @Option(names = "--dir", paramLabel = "DIR", description = "Where to write. By default the working folder.")
    private Path folder = Path.of("");

    @Override
    public void run() {
        boolean remote = schema.contains("://");
        URI api = url(Objects.requireNonNullElse(upstream, remote ? schema : DEFAULT_UPSTREAM));
        SchemaCopy source = remote
                ? SchemaCopy.ofServer(
                        url(schema),
                        SchemaSettings.read(new SettingsReader(SettingsSource.ofProcess(null, Map.of())))
                                .token(),
                        folder)
                : SchemaCopy.ofFile(Path.of(schema));
        List<String> written = new Starter(folder, source, api)
                .write().stream().map(Path::toString).toList();
        console.result(
                () -> Json.object().put("version", 1).set("written", Json.strings(written)),
                palette -> welcome(written));
        if (upstream == null && !remote) {
            console.note("upstream.url is a guess, " + DEFAULT_UPSTREAM + ": set yours before you serve.");
        }
    }

    private List<String> welcome(List<String> written) {
        List<String> lines =
                new ArrayList<>(written.stream().map(file -> "Wrote " + file).toList());
        lines.addAll(List.of(
                "",
                folder.toString().isEmpty() ? "Next:" : "Next, in " + folder + ":",
                "  fieldgate explain --query example.graphql --persona reader",
                "  fieldgate matrix",
                "  fieldgate serve --config fieldgate.yaml"));
        return lines;
    }

    private static URI url(String text) {
        URI url = new SettingsReader(SettingsSource.of(Map.of("url", text))).url("url", "");
        if (url == null) {
            throw new SetupException("A URL must start with http:// or https://, and have no user name in it");
        }
        return url;
    }
}
