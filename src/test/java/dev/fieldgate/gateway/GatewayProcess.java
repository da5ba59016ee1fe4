package dev.fieldgate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.Unchecked;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Real Envoy on a shipped configuration, or real nginx with the Kong plugin. Only the addresses are changed. */
final class GatewayProcess implements AutoCloseable {
    private final int port;
    private final Path log;
    private final Process process;

    private GatewayProcess(int port, Path config, String text, List<String> command) {
        this.port = port;
        this.log = config.resolveSibling(config.getFileName() + ".log");
        Unchecked.run(() -> Files.writeString(config, text));
        process = Unchecked.get(() -> new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    /** @param ports from each port in the shipped file to the test's */
    static GatewayProcess envoy(Path folder, String name, Map<Integer, Integer> ports) {
        return envoy(folder, name, ports, UnaryOperator.identity());
    }

    static GatewayProcess envoy(Path folder, String name, Map<Integer, Integer> ports, UnaryOperator<String> change) {
        int port = Ports.free();
        String shipped = change.apply(Unchecked.get(() -> Files.readString(Path.of("gateways/envoy", name))));
        String text = Pattern.compile("port_value: (\\d+)")
                .matcher(shipped.replace("0.0.0.0", "127.0.0.1"))
                .replaceAll(found -> "port_value: " + ports.getOrDefault(Integer.parseInt(found.group(1)), port));
        Path config = folder.resolve(port + "-" + name);
        return new GatewayProcess(
                port,
                config,
                text,
                List.of(
                        tool("envoy"),
                        "-c",
                        config.toString(),
                        "--disable-hot-restart",
                        "--concurrency",
                        "1",
                        "-l",
                        "warn"));
    }

    static GatewayProcess kongPlugin(Path folder, int fieldgatePort, int upstreamPort) {
        int port = Ports.free();
        String text = Unchecked.resource("kong/nginx.conf")
                .replace("LISTEN_PORT", String.valueOf(port))
                .replace("UPSTREAM_PORT", String.valueOf(upstreamPort))
                .replace("FIELDGATE_URL", "http://127.0.0.1:" + fieldgatePort)
                .replace("PROJECT", Path.of("").toAbsolutePath().toString());
        Path config = folder.resolve("nginx-" + port + ".conf");
        return new GatewayProcess(
                port,
                config,
                text,
                List.of(tool("nginx"), "-p", folder.toString(), "-c", config.toString(), "-e", "stderr"));
    }

    GatewayProcess awaitListening() {
        RunningSidecar.eventually(
                () -> assertThat(!process.isAlive() || isListening()).isTrue());
        assertThat(process.isAlive())
                .as(Unchecked.get(() -> Files.readString(log)))
                .isTrue();
        return this;
    }

    int port() {
        return port;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private boolean isListening() {
        try (Socket probe = new Socket(InetAddress.getLoopbackAddress(), port)) {
            return probe.isConnected();
        } catch (IOException notYet) {
            return false;
        }
    }

    private static String tool(String name) {
        return Unchecked.get(() -> {
            Process tools = new ProcessBuilder("scripts/tools", name)
                    .redirectErrorStream(true)
                    .start();
            List<String> lines = tools.inputReader(UTF_8).lines().toList();
            assertThat(tools.waitFor()).as(String.join("\n", lines)).isZero();
            return lines.get(lines.size() - 1);
        });
    }
}
