package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.work.Threads;
import io.vertx.core.Vertx;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/** One child OPA serving one fixed copy of the policy, from a folder that only our user can enter. */
public final class OpaProcess implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(OpaProcess.class);
    private static final Duration START_TIMEOUT = Duration.ofSeconds(60);
    private static final int MAX_SOCKET_PATH = 100;
    private static final int MAX_OUTPUT_LINES = 100;

    /** Without a Unix socket, OPA listens on loopback and lets in only the bearer of a random token. */
    private static final String TOKEN_RULE =
            "package system.authz\n\nimport rego.v1\n\ndefault allow := false\n\nallow if input.identity == \"%s\"\n";

    private final PrivateFolder folder;
    private final OpaAddress address;
    private final OpaClient client;
    private final Process process;
    private final Queue<String> output = new ArrayBlockingQueue<>(MAX_OUTPUT_LINES);
    private final Thread reader;

    private OpaProcess(Vertx vertx, Path binary, PolicyFiles files, PolicySettings settings, PrivateFolder folder)
            throws IOException {
        this.folder = folder;
        Path stage = folder.path();
        files.writeTo(stage);
        Path socket = stage.resolve("opa.sock");
        boolean unix = vertx.isNativeTransportEnabled() && socket.toString().length() <= MAX_SOCKET_PATH;
        address = unix
                ? new OpaAddress(new Endpoint(false, "localhost", 80, "/"), socket, null, ClientTls.DEFAULT)
                : loopback(stage);
        client = new OpaClient(vertx, address, settings);
        try {
            process = command(binary, settings).start();
        } catch (IOException e) {
            release();
            throw e;
        }
        folder.adopt(process);
        reader = Threads.named("opa-output").newThread(this::collectOutput);
        reader.start();
        process.onExit().thenRun(this::release).isDone();
    }

    /**
     * Blocks until OPA answers.
     *
     * @throws SetupException with file and line, if the policy does not compile
     */
    public static OpaProcess start(Vertx vertx, Path binary, PolicyFiles files, PolicySettings settings) {
        PrivateFolder folder = null;
        try {
            folder = new PrivateFolder();
            OpaProcess opa = new OpaProcess(vertx, binary, files, settings, folder);
            opa.awaitHealthy(files);
            return opa;
        } catch (IOException e) {
            if (folder != null) {
                folder.close();
            }
            throw new SetupException("OPA (" + binary + ") can't be started: " + e.getMessage(), e);
        }
    }

    public OpaClient client() {
        return client;
    }

    OpaAddress address() {
        return address;
    }

    boolean isAlive() {
        return process.isAlive();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        release();
    }

    private void release() {
        folder.close();
        client.close();
    }

    private ProcessBuilder command(Path binary, PolicySettings settings) {
        List<String> command = new ArrayList<>(List.of(
                binary.toString(),
                "run",
                "--server",
                "--skip-version-check",
                "--log-level=error",
                "--log-format=text"));
        command.add("--optimize-store-for-read-speed");
        // Ctrl-C and systemd signal OPA too, which must serve on until we have drained, and kill it.
        command.add("--shutdown-wait-period=" + TimeUnit.DAYS.toSeconds(1));
        if (address.socket() != null) {
            command.addAll(List.of("--addr=unix://" + address.socket(), "--unix-socket-perm=600"));
        } else {
            command.add("--addr=127.0.0.1:" + address.endpoint().port());
            command.addAll(List.of("--authentication=token", "--authorization=basic", "token.rego"));
        }
        if (settings.regoV0()) {
            command.add("--v0-compatible");
        }
        command.addAll(PolicyFiles.STAGED_FOLDERS);
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(folder.path().toFile()).redirectErrorStream(true);
        // A policy can read its environment, and ours holds secrets.
        builder.environment().keySet().removeIf(name -> name.startsWith("FIELDGATE_"));
        // With Go's default, collecting OPA's small heap takes much of a decision's time.
        builder.environment().putIfAbsent("GOGC", "350");
        return builder;
    }

    private static OpaAddress loopback(Path stage) throws IOException {
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        String token = HexFormat.of().formatHex(secret);
        Files.writeString(stage.resolve("token.rego"), TOKEN_RULE.formatted(token));
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return new OpaAddress(
                    new Endpoint(false, "127.0.0.1", free.getLocalPort(), "/"), null, token, ClientTls.DEFAULT);
        }
    }

    private void awaitHealthy(PolicyFiles files) {
        long deadline = System.nanoTime() + START_TIMEOUT.toNanos();
        try {
            while (!process.waitFor(10, TimeUnit.MILLISECONDS) && System.nanoTime() - deadline < 0) {
                if (isHealthy()) {
                    return;
                }
            }
            boolean exited = !process.isAlive();
            reader.join(exited ? 1000 : 1);
            close();
            throw new SetupException(
                    exited
                            ? "The policy does not load: "
                                    + files.inOperatorsTerms(
                                            String.join("\n", output).strip())
                            : "OPA did not start within " + START_TIMEOUT.toSeconds() + " s");
        } catch (InterruptedException e) {
            close();
            Thread.currentThread().interrupt();
            throw new SetupException("Starting OPA was interrupted", e);
        }
    }

    boolean isHealthy() {
        return client.isHealthy("/health", Duration.ofSeconds(2));
    }

    private void collectOutput() {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (!line.contains("uid or gid 0")) {
                    output.offer(Text.shorten(line, 1000));
                }
            }
        } catch (IOException e) {
            LOG.debug("OPA's output ended", e);
        }
    }
}
