package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** {@code bin/fieldgate serve} from the packaged release, with its real OPA. {@link SidecarSetup} starts one. */
public final class RunningSidecar implements AutoCloseable {
    public static final Path LAUNCHER = Path.of(
                    System.getProperty("test.release", "target/release"), "bin", "fieldgate")
            .toAbsolutePath();

    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final SidecarSetup setup;
    private final Process process;

    RunningSidecar(SidecarSetup setup) {
        this.setup = setup;
        ProcessBuilder command = new ProcessBuilder(
                        LAUNCHER.toString(),
                        "serve",
                        "--config",
                        file("fieldgate.yaml").toString())
                .redirectOutput(file("stdout").toFile())
                .redirectError(file("stderr").toFile());
        command.environment().putAll(setup.environment);
        process = Unchecked.get(command::start);
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    /** Waits for a condition, polling often. */
    public static void eventually(Unchecked.Step assertion) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(25))
                .untilAsserted(assertion::run);
    }

    public RunningSidecar awaitReady() {
        eventually(() -> assertThat(!process.isAlive() || isReady())
                .as("ready; its log: %s", log())
                .isTrue());
        assertThat(process.isAlive()).as("running; its log: %s", log()).isTrue();
        return this;
    }

    public boolean isReady() {
        try {
            return admin("/q/health/ready").status() == 200;
        } catch (UncheckedIOException notListening) {
            return false;
        }
    }

    public SidecarSetup setup() {
        return setup;
    }

    public Path file(String name) {
        return setup.folder.resolve(name);
    }

    public int port() {
        return Integer.parseInt(setup.settings.get("port"));
    }

    public String url() {
        return "http://127.0.0.1:" + port() + "/graphql";
    }

    public String adminUrl() {
        return "http://127.0.0.1:" + setup.settings.get("admin.port");
    }

    /** A JSON POST, to which a test may add. The token may be null. */
    public HttpRequest.Builder request(String token, String body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url()))
                .header("content-type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(body));
        return token == null ? request : request.header("authorization", "Bearer " + token);
    }

    public Reply post(String token, String body) {
        return Reply.to(request(token, body));
    }

    public Reply query(String token, String query) {
        return post(token, Json.object().put("query", query).toString());
    }

    public Reply query(String token, String query, JsonNode variables) {
        return post(
                token,
                Json.object().put("query", query).set("variables", variables).toString());
    }

    public Reply admin(String path) {
        return Reply.get(adminUrl() + path);
    }

    /** The sum of the series with this name that have all these labels, each written as {@code key="value"}. */
    public double metric(String name, String... labels) {
        return Reply.to(HttpRequest.newBuilder(URI.create(adminUrl() + "/q/metrics"))
                        .header("accept", "text/plain"))
                .body()
                .lines()
                .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
                .filter(line -> Arrays.stream(labels).allMatch(line::contains))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                .sum();
    }

    /** Replaces the policy, and waits until the sidecar has taken or refused it. */
    public void reloadPolicy(String rego) {
        awaitReload("policy", () -> setup.policy(rego));
    }

    /** @param what {@code policy}, {@code schema} or {@code safelist} */
    public void awaitReload(String what, Unchecked.Step edit) {
        String label = "what=\"" + what + "\"";
        double before = metric("fieldgate_reloads_total", label);
        Unchecked.run(edit);
        eventually(() -> assertThat(metric("fieldgate_reloads_total", label)).isGreaterThan(before));
    }

    /** The audit line of a reply; for a batch, the first. */
    public JsonNode audit(Reply reply) {
        return audit(reply.header("x-decision-id")).get(0);
    }

    /** Waits for the audit lines with this decision id. */
    public List<JsonNode> audit(String id) {
        assertThat(id).as("the decision id").isNotNull();
        eventually(() -> assertThat(auditText()).contains(id));
        return auditText()
                .lines()
                .filter(line -> line.contains(id))
                .map(line -> Unchecked.get(() -> Json.read(line)))
                .toList();
    }

    /** The whole lines written so far. */
    public String auditText() {
        String text = read(setup.settings.getOrDefault("audit.file", "stdout"));
        return text.substring(0, text.lastIndexOf('\n') + 1);
    }

    /** What it has written to standard error. */
    public String log() {
        return read("stderr");
    }

    public Process process() {
        return process;
    }

    /** Its children that are OPA servers. */
    public List<ProcessHandle> opas() {
        return process.children()
                .filter(child -> child.info().commandLine().orElse("").contains("opa run"))
                .toList();
    }

    public int awaitExit() {
        assertThat(Unchecked.get(() -> process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)))
                .as("it exits; its log: %s", log())
                .isTrue();
        return process.exitValue();
    }

    /** As {@code kill -9}. A test fails here if the sidecar logged a failure that it did not expect. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        assertThat(log()).doesNotContain("failed unexpectedly", "Unhandled exception", "OutOfMemoryError");
    }

    private String read(String name) {
        return Files.exists(file(name)) ? Unchecked.get(() -> new String(Files.readAllBytes(file(name)), UTF_8)) : "";
    }
}
