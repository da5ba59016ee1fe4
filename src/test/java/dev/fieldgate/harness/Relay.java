package dev.fieldgate.harness;

import dev.fieldgate.work.Threads;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Pattern;

/**
 * A TCP relay on loopback in front of a real server, which makes that server seem down, late or frozen. It keeps its
 * port from first to last, so nothing else can take it while the server seems down.
 */
public final class Relay implements AutoCloseable {
    private static final Pattern REQUEST_LINE = Pattern.compile("[A-Z]{3,7} (/\\S*) HTTP/1\\.1\r\n");

    private enum State {
        OPEN,
        CUT,
        FROZEN
    }

    private final InetSocketAddress target;
    private final ServerSocket listener;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final Queue<String> paths = new ConcurrentLinkedQueue<>();
    private volatile State state = State.OPEN;

    /** Starts open. The URL is anything with a host and a port, such as {@code redis://127.0.0.1:6379}. */
    public Relay(String url) {
        URI server = URI.create(url);
        target = new InetSocketAddress(server.getHost(), server.getPort());
        try {
            listener = new ServerSocket(0, 512, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inBackground(this::accept);
    }

    public int port() {
        return listener.getLocalPort();
    }

    public String url() {
        return "http://127.0.0.1:" + port();
    }

    /** Passes new connections on. */
    public Relay open() {
        return state == State.OPEN ? this : become(State.OPEN);
    }

    /** Ends every connection, and each new one at once. */
    public Relay cut() {
        return become(State.CUT);
    }

    /** Ends every connection, then accepts new ones and never answers. */
    public Relay freeze() {
        return become(State.FROZEN);
    }

    /** How many of the HTTP/1.1 requests passed on so far had this text in their path. */
    public long requests(String pathPart) {
        return paths.stream().filter(path -> path.contains(pathPart)).count();
    }

    @Override
    public void close() {
        cut();
        end(listener);
    }

    private synchronized Relay become(State next) {
        state = next;
        sockets.forEach(this::end);
        return this;
    }

    private void accept() throws IOException {
        while (!listener.isClosed()) {
            admit(listener.accept());
        }
    }

    private synchronized void admit(Socket client) {
        sockets.add(client);
        if (state == State.CUT) {
            end(client);
        } else if (state == State.OPEN) {
            Socket server = new Socket();
            sockets.add(server);
            inBackground(() -> join(client, server));
        }
    }

    private void join(Socket client, Socket server) throws IOException {
        try {
            server.connect(target);
            inBackground(() -> copy(server, client, false));
            copy(client, server, true);
        } finally {
            end(client);
            end(server);
        }
    }

    private void copy(Socket from, Socket to, boolean countRequests) throws IOException {
        byte[] chunk = new byte[64 * 1024];
        try {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            for (int length = in.read(chunk); length >= 0; length = in.read(chunk)) {
                String text = countRequests ? new String(chunk, 0, length, StandardCharsets.ISO_8859_1) : "";
                REQUEST_LINE.matcher(text).results().forEach(line -> paths.add(line.group(1)));
                to.getOutputStream().write(chunk, 0, length);
            }
        } finally {
            end(to);
        }
    }

    private void end(Closeable socket) {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        sockets.removeIf(Socket::isClosed);
    }

    private static void inBackground(SocketWork work) {
        Threads.named("relay")
                .newThread(() -> {
                    try {
                        work.run();
                    } catch (IOException expected) {
                        // A closed socket is how each of these threads is told to end.
                    }
                })
                .start();
    }

    private interface SocketWork {
        void run() throws IOException;
    }
}
