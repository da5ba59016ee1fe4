package dev.fieldgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RunningSidecar;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the {@code console} blocks of the manual in a shell. The lines shown must be among those printed, in order. */
class ManualIT {
    private static final Pattern BLOCK = Pattern.compile("```console\n(.*?)```", Pattern.DOTALL);

    private final List<Process> background = new ArrayList<>();
    private final Map<String, String> environment = new HashMap<>();

    @TempDir
    Path folder;

    @AfterEach
    void stop() {
        background.forEach(process -> process.destroyForcibly().onExit().join());
    }

    @Test
    void theTutorialEndsInARefusal() throws Exception {
        String api = String.valueOf(Ports.free());
        String sidecar = String.valueOf(Ports.free());
        environment.putAll(Map.of("FIELDGATE_PORT", sidecar, "FIELDGATE_ADMIN_PORT", String.valueOf(Ports.free())));
        Process frankfurter = new ProcessBuilder(
                        "java",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "examples/frankfurter/Frankfurter.java",
                        "examples/frankfurter/schema.graphql",
                        "127.0.0.1",
                        api)
                .redirectErrorStream(true)
                .start();
        background.add(frankfurter);
        assertThat(frankfurter.inputReader(UTF_8).readLine()).startsWith("listening");
        String tutorial = Files.readString(Path.of("docs/tutorial.md"))
                .replace(":4000/", ":" + api + "/")
                .replace(":8080/", ":" + sidecar + "/");

        assertThat(follow(tutorial, Files.createDirectory(folder.resolve("work"))))
                .last()
                .asString()
                .contains("FORBIDDEN");
    }

    @Test
    void theCommandsPrintWhatTheirPageShows() throws Exception {
        assertThat(follow(Files.readString(Path.of("docs/commands.md")), Path.of(".")))
                .hasSize(3);
    }

    @Test
    void aCommandPrintsItsResultAndNoLibrarysLog() throws Exception {
        Run.write(folder.resolve("schema.graphql"), "type Query { a: Int }");
        Run.write(folder.resolve("policy/authz.rego"), "package authz\n\ndecision := data.open");
        Run.write(folder.resolve("policy/data.yaml"), "open: true");

        assertThat(run("fieldgate check --schema schema.graphql --policy policy", folder))
                .isEqualTo("No findings; no test ran.\n");
    }

    /** Gives what each command printed. */
    private List<String> follow(String page, Path workingFolder) throws Exception {
        List<String> outputs = new ArrayList<>();
        for (String step : BLOCK.matcher(page)
                .results()
                .flatMap(block -> Stream.of(block.group(1).split("(?m)^\\$ ")).skip(1))
                .toList()) {
            List<String> lines = step.lines().toList();
            int length = 1
                    + (int) lines.stream()
                            .skip(1)
                            .takeWhile(line -> line.startsWith(">"))
                            .count();
            String command = lines.stream()
                    .limit(length)
                    .map(line -> line.replaceFirst("^> ?", ""))
                    .collect(Collectors.joining("\n"));
            String printed = run(command, workingFolder);
            assertThat("\n" + printed)
                    .as(command)
                    .containsSubsequence(
                            Stream.concat(Stream.of("\n"), lines.stream().skip(length))
                                    .toList());
            outputs.add(printed);
        }
        return outputs;
    }

    private String run(String command, Path workingFolder) throws Exception {
        boolean stays = command.endsWith("&");
        Path output = Files.createTempFile(folder, "output-", ".txt");
        ProcessBuilder shell = new ProcessBuilder("bash", "-c", stays ? "exec " + command.replace("&", "") : command)
                .directory(workingFolder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        shell.environment().putAll(environment);
        shell.environment()
                .put("PATH", RunningSidecar.LAUNCHER.getParent() + File.pathSeparator + System.getenv("PATH"));
        Process process = shell.start();
        background.add(process);
        assertThat(stays || process.waitFor(90, TimeUnit.SECONDS))
                .as(command + " ends")
                .isTrue();
        return Files.readString(output);
    }
}
