package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Ports;
import io.restassured.RestAssured;
import io.restassured.specification.RequestSpecification;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** {@code ./fieldgate demo}, on free ports and from the release that is under test. */
final class Demo implements AutoCloseable {
    static final Path RELEASE = Path.of(System.getProperty("test.release", "target/release"));
    private static final Pattern PRINTED_STEP = Pattern.compile("(?ms)^# (.*?)\n(.*?)\n\n");

    private final Map<String, Integer> ports = new LinkedHashMap<>();
    private final String keycloakUrl;
    private final Path scratch;
    private final Path log;
    private final Process process;

    /** @param keycloakUrl null for a Keycloak of the demo's own */
    Demo(String example, String keycloakUrl, Path scratch) throws IOException {
        List<String> words = new ArrayList<>(List.of("./fieldgate", "demo", example, "--release=" + RELEASE));
        List<String> flags = List.of("port", "admin-port", "upstream-port", "playground-port", "keycloak-port");
        flags.forEach(flag -> ports.put(flag, Ports.free()));
        ports.forEach((flag, port) -> words.addAll(List.of("--" + flag, port.toString())));
        if (keycloakUrl != null) {
            words.add("--keycloak-url=" + keycloakUrl);
        }
        this.keycloakUrl = keycloakUrl == null ? url("keycloak-port") : keycloakUrl;
        this.scratch = scratch;
        log = Path.of("target", "demo-" + example + ".log");
        ProcessBuilder command =
                new ProcessBuilder(words).redirectErrorStream(true).redirectOutput(log.toFile());
        command.environment().put("TMPDIR", scratch.toString());
        command.environment().putAll(Map.of("FIELDGATE_POLICY_TIMEOUT", "20s", "FIELDGATE_OIDC_TIMEOUT", "10s"));
        process = command.start();
    }

    void awaitReady() throws IOException {
        await().atMost(Duration.ofMinutes(10))
                .until(() -> output().contains("Ctrl-C stops everything") || !process.isAlive());
        assertThat(process.isAlive()).as(output()).isTrue();
    }

    String output() throws IOException {
        return Files.readString(log);
    }

    Process process() {
        return process;
    }

    int port(String flag) {
        return ports.get(flag);
    }

    String url(String flag) {
        return "http://localhost:" + port(flag);
    }

    String keycloakUrl() {
        return keycloakUrl;
    }

    RequestSpecification tokenRequest(String realm) {
        return RestAssured.given().baseUri(keycloakUrl).basePath("/realms/" + realm + "/protocol/openid-connect/token");
    }

    /** @param token null for a request without credentials */
    RequestSpecification request(String token, String query, Map<String, ?> variables) {
        return RestAssured.given()
                .baseUri(url("port"))
                .basePath("/graphql")
                .headers(token == null ? Map.<String, String>of() : Map.of("Authorization", "Bearer " + token))
                .contentType("application/json")
                .body(Map.of("query", query, "variables", variables));
    }

    /** Pastes what the demo printed into a shell. A comment that starts with a status promises it. */
    void assertPrintedCommandsKeepTheirPromises() throws IOException, InterruptedException {
        List<String> promised = new ArrayList<>();
        StringBuilder script = new StringBuilder();
        for (MatchResult step : PRINTED_STEP.matcher(output()).results().toList()) {
            script.append(step.group(2)).append('\n');
            if (Character.isDigit(step.group(1).charAt(0))) {
                promised.add(step.group(1).substring(0, 3));
            }
        }
        String answers = Command.output("bash", "-c", script.toString());
        assertThat(Pattern.compile("(?m)^(\\d{3})$").matcher(answers).results().map(found -> found.group(1)))
                .as(answers)
                .hasSizeGreaterThan(3)
                .containsExactlyElementsOf(promised);
    }

    /** One line for each assertion that ran. */
    String replayInsomnia(String... folders) throws IOException, InterruptedException {
        String environment = "{\"fieldgate\": \"%s\", \"keycloak\": \"%s\"}".formatted(url("port"), keycloakUrl);
        return NodeProgram.run(
                "replay-insomnia.js",
                Stream.concat(Stream.of("insomnia/fieldgate.json", environment), Stream.of(folders))
                        .toArray(String[]::new));
    }

    /** Returns the demo's exit status. */
    int assertNothingIsLeftAfter(Runnable ending) throws InterruptedException {
        List<ProcessHandle> parts = process.descendants().toList();
        assertThat(parts).anyMatch(part -> part.info().command().orElse("").endsWith("/opa"));
        ending.run();
        assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
        // An ended process has no command, even while nobody has collected its status.
        await().atMost(Duration.ofSeconds(30))
                .untilAsserted(() -> assertThat(parts.stream().flatMap(part -> part.info().commandLine().stream()))
                        .isEmpty());
        assertThat(scratch).isEmptyDirectory();
        return process.exitValue();
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit().orTimeout(1, TimeUnit.MINUTES).join();
    }
}
