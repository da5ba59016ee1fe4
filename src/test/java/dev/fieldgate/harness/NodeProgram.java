package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A script from {@code src/test/node}, where the real GraphQL servers and clients are. */
public final class NodeProgram implements AutoCloseable {
    private final Process process;
    private final String firstLine;

    /** Starts a server, and waits for the first line that it prints: by custom, its URL. */
    public NodeProgram(String script, String... arguments) {
        process = Unchecked.get(() -> command(script, arguments).start());
        firstLine = Unchecked.get(() -> CompletableFuture.supplyAsync(
                        () -> Unchecked.get(() -> process.inputReader(UTF_8).readLine()))
                .get(60, TimeUnit.SECONDS));
        assertThat(firstLine).as("the first line of " + script).isNotNull();
    }

    /** Runs a script to its end, which must be a success, and gives what it printed. */
    public static String run(String script, String... arguments) {
        return Unchecked.get(() -> {
            Path output = Files.createTempFile("node-", ".out");
            Process process =
                    command(script, arguments).redirectOutput(output.toFile()).start();
            try {
                assertThat(process.waitFor(120, TimeUnit.SECONDS))
                        .as(script + " ends")
                        .isTrue();
                String printed = Files.readString(output);
                assertThat(process.exitValue())
                        .as("%s printed: %s", script, printed)
                        .isZero();
                return printed;
            } finally {
                process.destroyForcibly();
                Files.delete(output);
            }
        });
    }

    public String url() {
        return firstLine;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private static ProcessBuilder command(String script, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of("node", "src/test/node/" + script));
        command.addAll(List.of(arguments));
        // Surefire's own streams must not be inherited.
        File errors = Files.createDirectories(Path.of("target"))
                .resolve("node-errors.log")
                .toFile();
        return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.appendTo(errors));
    }
}
