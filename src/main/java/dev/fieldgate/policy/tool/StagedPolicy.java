package dev.fieldgate.policy.tool;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.Nearest;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.PrivateFolder;
import dev.fieldgate.work.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A private copy of the policy and our library, on which {@code opa} commands run. Several may run at once. */
public final class StagedPolicy implements AutoCloseable {
    private static final String POLICY = PolicyFiles.STAGED_FOLDERS.get(1) + "/";
    private static final int MAX_OUTPUT_BYTES = 64 << 20;
    private static final int MAX_ERROR_BYTES = 64 << 10;

    /** @param err cut off after 64 KiB */
    public record Output(int status, JsonNode json, String err) {}

    /** The command was stopped at its time limit, or wrote more than we read. */
    public static final class OverLimit extends Exception {
        private static final long serialVersionUID = 1L;

        OverLimit(String message) {
            super(message);
        }
    }

    private final Path binary;
    private final PolicyFiles files;
    private final PolicySettings settings;
    private final PrivateFolder stage;
    private final Set<Process> running = ConcurrentHashMap.newKeySet();
    private final Thread onInterrupt = new Thread(this::discard);

    public StagedPolicy(Path binary, PolicyFiles files, PolicySettings settings) {
        this.binary = binary;
        this.files = files;
        this.settings = settings;
        try {
            stage = new PrivateFolder();
        } catch (IOException e) {
            throw new SetupException("A temporary folder can't be made: " + e, e);
        }
        discardAtExit();
        try {
            files.writeTo(stage.path());
        } catch (IOException e) {
            close();
            throw new SetupException("The policy can't be copied to a temporary folder: " + e, e);
        }
    }

    public PolicyFiles files() {
        return files;
    }

    public PolicySettings settings() {
        return settings;
    }

    /** The decision's reference, which is valid Rego whatever its steps are called. */
    public String decision() {
        return settings.rule().stream().map(step -> "[\"" + step + "\"]").collect(Collectors.joining("", "data", ""));
    }

    /** Writes a file beside the policy, and gives the name by which a command finds it. */
    public String add(String name, byte[] content) {
        try {
            Files.write(stage.path().resolve(name), content);
            return name;
        } catch (IOException e) {
            throw new SetupException("A temporary file can't be written: " + e, e);
        }
    }

    /** {@code opa eval} on the policy. */
    public Output eval(List<String> arguments, JsonNode input, Duration limit) throws OverLimit {
        List<String> all = new ArrayList<>(List.of("--input", add(UUID.randomUUID() + ".json", Json.bytes(input))));
        PolicyFiles.STAGED_FOLDERS.forEach(folder -> all.addAll(List.of("--data", folder)));
        if (settings.strict()) {
            all.add("--strict-builtin-errors");
        }
        all.addAll(arguments);
        return run("eval", all, limit);
    }

    /** A command that reads the whole policy: {@code check} or {@code test}. */
    public Output runOnAll(String command, List<String> flags, Duration limit) throws OverLimit {
        return run(
                command,
                Stream.concat(flags.stream(), PolicyFiles.STAGED_FOLDERS.stream())
                        .toList(),
                limit);
    }

    /** One file's syntax tree, with the line of every term. */
    public Output parse(Path file, Duration limit) throws OverLimit {
        return run("parse", List.of("--json-include=locations,-comments", POLICY + file), limit);
    }

    /** The built-ins and features of this OPA. */
    public ObjectNode capabilities() {
        try {
            if (execute(List.of("capabilities", "--current"), Duration.ofSeconds(20))
                            .json()
                    instanceof ObjectNode all) {
                return all;
            }
            throw new SetupException(binary + " did not list its capabilities: is it OPA?");
        } catch (OverLimit e) {
            throw new SetupException(String.valueOf(e.getMessage()), e);
        }
    }

    /** What a command that failed says, with the author's own file names. */
    public List<Finding> errorsOf(Output output) {
        List<Finding> errors = output.json()
                .path("errors")
                .valueStream()
                .map(error -> at(error.path("location"), messageOf(error)))
                .toList();
        return errors.isEmpty()
                ? List.of(Finding.of(files.inOperatorsTerms(output.err().strip())))
                : errors;
    }

    /** @param location as OPA writes one */
    public Finding at(JsonNode location, String message) {
        return new Finding(
                files.inOperatorsTerms(location.path("file").asText()),
                location.path("row").asInt(),
                files.inOperatorsTerms(message));
    }

    /** The path by which the author knows one of {@link PolicyFiles#texts}. */
    public String nameOf(Path file) {
        return files.inOperatorsTerms(POLICY + file);
    }

    @Override
    public void close() {
        discard();
        try {
            Runtime.getRuntime().removeShutdownHook(onInterrupt);
        } catch (IllegalStateException ignored) {
            // The process is ending, and the hook does the same again.
        }
    }

    private void discardAtExit() {
        try {
            Runtime.getRuntime().addShutdownHook(onInterrupt);
        } catch (IllegalStateException ending) {
            discard();
            throw new SetupException("Fieldgate is stopping", ending);
        }
    }

    private void discard() {
        running.forEach(Process::destroyForcibly);
        stage.close();
    }

    /** For a key that the input's schema lacks, OPA's details list the keys that it has. */
    private static String messageOf(JsonNode error) {
        String message = error.path("message").asText();
        JsonNode details = error.path("details");
        List<String> keys =
                details.path("oneOf").valueStream().map(JsonNode::asText).toList();
        String nearest = Nearest.to(
                details.path("ref")
                        .path(details.path("pos").asInt())
                        .path("value")
                        .asText(),
                keys);
        return nearest == null ? message : message + "; did you mean " + nearest + "?";
    }

    private Output run(String command, List<String> arguments, Duration limit) throws OverLimit {
        List<String> all = new ArrayList<>(List.of(command, "--format=json"));
        if (settings.regoV0()) {
            all.add("--v0-compatible");
        }
        all.addAll(arguments);
        return execute(all, limit);
    }

    private Output execute(List<String> arguments, Duration limit) throws OverLimit {
        ProcessBuilder command = new ProcessBuilder(Stream.concat(Stream.of(binary.toString()), arguments.stream())
                        .toList())
                .directory(stage.path().toFile());
        // As in serve: a policy can read its environment, and ours holds secrets.
        command.environment().keySet().removeIf(name -> name.startsWith("FIELDGATE_"));
        command.environment().putIfAbsent("GOGC", "400");
        try {
            Process opa = command.start();
            running.add(opa);
            try {
                return collect(opa, limit);
            } finally {
                opa.destroyForcibly();
                running.remove(opa);
            }
        } catch (IOException e) {
            throw new SetupException("OPA (" + binary + ") can't be run: " + e.getMessage(), e);
        }
    }

    private static Output collect(Process opa, Duration limit) throws IOException, OverLimit {
        // Unlike the process, its handle leaves our ends of the pipes open.
        CompletableFuture<Boolean> late = opa.onExit()
                .thenApply(ended -> false)
                .completeOnTimeout(true, limit.toMillis(), TimeUnit.MILLISECONDS)
                .whenComplete((timedOut, failure) -> opa.toHandle().destroyForcibly());
        CompletableFuture<String> err = CompletableFuture.supplyAsync(
                () -> startOf(opa.getErrorStream()),
                task -> Threads.named("opa-errors").newThread(task).start());
        byte[] out = opa.getInputStream().readNBytes(MAX_OUTPUT_BYTES);
        if (out.length == MAX_OUTPUT_BYTES) {
            throw new OverLimit("OPA wrote more than " + (MAX_OUTPUT_BYTES >> 20) + " MiB");
        }
        if (late.join()) {
            throw new OverLimit("OPA was stopped after " + limit.toSeconds() + " s");
        }
        return new Output(
                opa.exitValue(), jsonOf(out.length > 0 ? out : err.join().getBytes(UTF_8)), err.join());
    }

    private static String startOf(InputStream stream) {
        try {
            String start = new String(stream.readNBytes(MAX_ERROR_BYTES), UTF_8);
            stream.transferTo(OutputStream.nullOutputStream());
            return start;
        } catch (IOException closed) {
            return "";
        }
    }

    private static JsonNode jsonOf(byte[] text) {
        try {
            return Json.read(text);
        } catch (IOException notJson) {
            return MissingNode.getInstance();
        }
    }
}
