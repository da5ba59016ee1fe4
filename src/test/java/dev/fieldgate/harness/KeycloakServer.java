package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.settings.Versions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

/** Starts Keycloak until the JVM ends: in a container where a Docker engine runs, otherwise as a local process. */
final class KeycloakServer {
    private static final Duration START_TIME = Duration.ofMinutes(5);
    private static final Map<String, String> ENVIRONMENT = Map.of(
            "KC_BOOTSTRAP_ADMIN_USERNAME", "admin",
            "KC_BOOTSTRAP_ADMIN_PASSWORD", "admin",
            "JAVA_OPTS_APPEND", "-XX:TieredStopAtLevel=1");

    private KeycloakServer() {}

    /** The server's URL, once it answers. */
    static String start() {
        try {
            return DockerClientFactory.instance().isDockerAvailable() ? startContainer() : startProcess();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    private static String startContainer() {
        GenericContainer<?> container = new GenericContainer<>("keycloak/keycloak:" + Versions.of("KEYCLOAK"));
        container
                .withEnv(ENVIRONMENT)
                .withCommand("start-dev")
                .withExposedPorts(8080)
                .waitingFor(Wait.forHttp("/realms/master").withStartupTimeout(START_TIME))
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(container::stop));
        return "http://" + container.getHost() + ":" + container.getMappedPort(8080);
    }

    private static String startProcess() throws IOException, InterruptedException {
        Path home = Path.of(run("scripts/tools", "keycloak-in-memory").strip());
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Path log = Files.createDirectories(Path.of("target")).resolve("keycloak.log");
        ProcessBuilder command = new ProcessBuilder(
                        home.resolve("bin/kc.sh").toString(),
                        "start",
                        "--optimized",
                        "--cache=local",
                        "--hostname-strict=false",
                        "--http-enabled=true",
                        "--http-host=127.0.0.1",
                        "--http-port=" + port)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        command.environment().putAll(ENVIRONMENT);
        Process process = command.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }));
        String url = "http://127.0.0.1:" + port;
        await("Keycloak's start; see " + log)
                .atMost(START_TIME)
                .pollInterval(Duration.ofMillis(250))
                .failFast("Keycloak ended; see " + log, () -> !process.isAlive())
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> answers(url + "/realms/master"));
        return url;
    }

    private static String run(String... words) throws IOException, InterruptedException {
        ProcessBuilder command = new ProcessBuilder(words).redirectError(ProcessBuilder.Redirect.INHERIT);
        Process process = command.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor())
                .as("%s: %s", String.join(" ", words), output)
                .isZero();
        return output;
    }

    private static boolean answers(String url) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(url).toURL().openConnection();
        connection.setReadTimeout(30_000);
        try {
            return connection.getResponseCode() == 200;
        } finally {
            connection.disconnect();
        }
    }
}
