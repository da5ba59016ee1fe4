package dev.fieldgate.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.workbench.playground.Playground;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "playground",
        description = "Serve a local page that shows each field's verdict as you edit an operation or the Rego.",
        footer = {"", "Example:", "  fieldgate playground --config fieldgate.yaml --port 8090"})
final class PlaygroundCommand implements Callable<Integer> {
    private static final int MAX_PORT = 65_535;

    @Mixin
    private WorkspaceOptions options = new WorkspaceOptions();

    @Mixin
    private PersonaOptions personas = new PersonaOptions();

    @Mixin
    private Console console = new Console();

    @Option(names = "--port", paramLabel = "N", description = "On 127.0.0.1. By default 8090; 0 takes any free one.")
    private int port = 8090;

    @Override
    public Integer call() throws InterruptedException {
        if (port < 0 || port > MAX_PORT) {
            throw new SetupException("--port takes a number from 0 to " + MAX_PORT);
        }
        // A broken file is reported now, and not first by the page.
        readPersonas();
        try (Playground playground = new Playground(options.open(console), this::readPersonas, port)) {
            console.result(
                    () -> Json.object().put("url", playground.url()),
                    palette -> List.of("The playground is at " + playground.url() + " until you press Ctrl-C."));
            new CountDownLatch(1).await();
        }
        return Console.FINE;
    }

    private Map<String, ObjectNode> readPersonas() {
        return personas.exist(options)
                ? personas.read(options)
                : Map.of("someone", Json.object().put("sub", "someone"));
    }
}
