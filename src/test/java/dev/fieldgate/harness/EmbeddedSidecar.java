package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.app.Settings;
import dev.fieldgate.app.Sidecar;
import dev.fieldgate.json.Json;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Futures;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.io.StringWriter;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** The sidecar and its real OPA inside the test's own JVM, which starts far sooner. It has no admin listener. */
public final class EmbeddedSidecar implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger("dev.fieldgate");

    private final SidecarSetup setup;
    private final Vertx vertx = Vertx.vertx(new VertxOptions().setPreferNativeTransport(true));
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final Notes notes = new Notes();
    private final Sidecar sidecar;

    /** Throws what would end the process at start-up. */
    public EmbeddedSidecar(SidecarSetup setup) {
        this.setup = setup;
        Properties settings = new Properties();
        setup.settings.forEach((key, value) -> settings.put("fieldgate." + key, value));
        StringWriter text = new StringWriter();
        Unchecked.run(() -> settings.store(text, null));
        setup.file("fieldgate.properties", text.toString());
        LOG.addHandler(notes);
        try {
            SettingsSource source = new SettingsSource(file("fieldgate.properties"), Map.of(), Map.of());
            sidecar = new Sidecar(vertx, Settings.load(source), meters);
        } catch (RuntimeException e) {
            release();
            throw e;
        }
    }

    public SidecarSetup setup() {
        return setup;
    }

    public Path file(String name) {
        return setup.folder.resolve(name);
    }

    public Map<String, Boolean> readiness() {
        return sidecar.readiness();
    }

    public int port() {
        return Integer.parseInt(setup.settings.get("port"));
    }

    public String url() {
        return (setup.settings.containsKey("tls.cert") ? "https://localhost:" : "http://127.0.0.1:") + port()
                + "/graphql";
    }

    /** A JSON POST, to which a test may add. The token may be null. */
    public HttpRequest.Builder request(String token, String query) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url()))
                .header("content-type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(
                        Json.object().put("query", query).toString()));
        return token == null ? request : request.header("authorization", "Bearer " + token);
    }

    public Reply query(String token, String query) {
        return Reply.to(request(token, query));
    }

    /** Makes the edit, and waits until the {@code policy} or {@code schema} has been taken or refused. */
    public void awaitReload(String what, Unchecked.Step edit) {
        double before = reloads(what);
        Unchecked.run(edit);
        RunningSidecar.eventually(() -> assertThat(reloads(what)).isGreaterThan(before));
    }

    /** Whether the last reload failed. */
    public boolean isStale(String what) {
        return meters.get("fieldgate.stale").tag("what", what).gauge().value() > 0;
    }

    /** Waits for the audit line of a reply. */
    public JsonNode audit(Reply reply) {
        String id = reply.header("x-decision-id");
        RunningSidecar.eventually(() ->
                assertThat(file("audit.jsonl")).content(UTF_8).contains(id).endsWith("\n"));
        return Unchecked.get(() -> Json.read(Files.readAllLines(file("audit.jsonl")).stream()
                .filter(line -> line.contains(id))
                .findFirst()
                .orElseThrow()));
    }

    /** All that Fieldgate's code in this JVM has logged since the start. */
    public String log() {
        return String.join("\n", notes.messages);
    }

    @Override
    public void close() {
        sidecar.close();
        release();
        assertThat(log()).doesNotContain("failed unexpectedly");
    }

    private double reloads(String what) {
        return meters.get("fieldgate.reloads").tag("what", what).counters().stream()
                .mapToDouble(Counter::count)
                .sum();
    }

    private void release() {
        LOG.removeHandler(notes);
        Futures.await(vertx.close());
    }

    private static final class Notes extends Handler {
        final Queue<String> messages = new ConcurrentLinkedQueue<>();

        @Override
        public void publish(LogRecord entry) {
            messages.add(String.valueOf(entry.getMessage()));
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
