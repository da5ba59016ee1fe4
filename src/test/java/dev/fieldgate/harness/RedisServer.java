package dev.fieldgate.harness;

import static org.awaitility.Awaitility.await;

import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;

/** A real Redis on loopback that asks for a password. It keeps nothing when it stops. */
public final class RedisServer implements AutoCloseable {
    public static final String PASSWORD = "redis+password+for+tests";

    private final int port = Ports.free();
    private Process process;

    public RedisServer() {
        start();
    }

    public String url() {
        return urlAt(port);
    }

    /** Its URL as seen through a {@link Relay}. */
    public static String urlAt(int port) {
        return "redis://:" + PASSWORD + "@127.0.0.1:" + port;
    }

    /** Starts it again after {@link #close}, on the same port. */
    public void start() {
        process = Unchecked.get(() -> new ProcessBuilder(
                        "redis-server",
                        "--bind",
                        "127.0.0.1",
                        "--port",
                        String.valueOf(port),
                        "--save",
                        "",
                        "--requirepass",
                        PASSWORD)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start());
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        await().pollInterval(Duration.ofMillis(10))
                .ignoreExceptions()
                .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
