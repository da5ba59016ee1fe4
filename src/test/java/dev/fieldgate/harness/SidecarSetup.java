package dev.fieldgate.harness;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** The files and settings of a sidecar that a test is about to start, in a scratch folder of its own. */
public final class SidecarSetup {
    public static final String ALLOW_ALL = "package authz\n\ndecision := true\n";

    final Path folder = Unchecked.get(
                    () -> Files.createTempDirectory(Files.createDirectories(Path.of("target/sidecars")), "run-"))
            .toAbsolutePath();
    final Map<String, String> settings = new LinkedHashMap<>();
    final Map<String, String> environment = new HashMap<>();

    /** The schema and policy of the scenario files, tokens from {@link Tokens}, and an audit file. */
    public SidecarSetup() {
        set("host", "127.0.0.1").set("port", Ports.free()).set("admin.port", Ports.free());
        set("oidc.issuer", Tokens.ISSUER).set("oidc.audience", "fieldgate").set("oidc.hs256-secret", Tokens.SECRET);
        set("schema.path", "schema.graphql").set("policy.dir", "policy").set("audit.file", "audit.jsonl");
        schema(Unchecked.resource("scenarios/schema.graphql")).policy(Unchecked.resource("scenarios/policy.rego"));
        // A busy machine must not pass for a fault. A test of a timeout sets its own.
        set("policy.timeout", "20s");
        // Tests are over before the optimizing compiler would pay.
        environment.put("JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    }

    public Path folder() {
        return folder;
    }

    /** @param value null removes the setting */
    public SidecarSetup set(String key, Object value) {
        settings.compute(key, (same, earlier) -> value == null ? null : value.toString());
        return this;
    }

    public SidecarSetup environment(String name, String value) {
        environment.put(name, value);
        return this;
    }

    public SidecarSetup upstream(String url) {
        return set("upstream.url", url);
    }

    /** Takes the tokens of the real Keycloak's realm {@code kong} instead. */
    public SidecarSetup keycloak() {
        return set("oidc.issuer", Keycloak.shared().issuer())
                .set("oidc.hs256-secret", null)
                .set("oidc.timeout", "10s");
    }

    public SidecarSetup schema(String sdl) {
        return file("schema.graphql", sdl);
    }

    public SidecarSetup policy(String rego) {
        return file("policy/authz.rego", rego);
    }

    /** Writes or replaces a file, before or after the start. */
    public SidecarSetup file(String name, String text) {
        Unchecked.run(() -> {
            Path file = folder.resolve(name);
            Files.createDirectories(file.getParent());
            Files.writeString(file, text);
        });
        return this;
    }

    /** Starts it, and waits until it is ready. */
    public RunningSidecar start() {
        return launch().awaitReady();
    }

    /** Starts it, and does not wait. */
    public RunningSidecar launch() {
        ObjectNode yaml = Json.object();
        settings.forEach((key, value) -> yaml.withObjectProperty("fieldgate").put(key, value));
        file("fieldgate.yaml", yaml.toPrettyString());
        return new RunningSidecar(this);
    }
}
