package dev.fieldgate.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.fieldgate.error.Text;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.Unchecked;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.Arrays;
import java.util.stream.Collectors;

/** A connection to a sidecar on which a test writes and reads bytes at its own pace. */
final class RawClient implements AutoCloseable {
    private final Socket socket;

    RawClient(RunningSidecar sidecar) {
        socket = Unchecked.get(() -> new Socket(InetAddress.getLoopbackAddress(), sidecar.port()));
        Unchecked.run(() -> socket.setSoTimeout(30_000));
    }

    static String head(long length, String... headers) {
        return "POST /graphql HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer " + Traffic.TOKEN
                + "\r\nContent-Type: application/json\r\nContent-Length: " + length + "\r\n"
                + Arrays.stream(headers).map(header -> header + "\r\n").collect(Collectors.joining()) + "\r\n";
    }

    static String post(String body, String... headers) {
        return head(body.length(), headers) + body;
    }

    /** False once the sidecar has closed the connection. */
    boolean send(String bytes) {
        try {
            socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
            return true;
        } catch (IOException closed) {
            return false;
        }
    }

    /** All that arrives until the sidecar closes the connection. A hang fails the test. */
    String readToEnd() {
        return read(false);
    }

    /** The head of the next reply; less if the connection closes first. */
    String readHead() {
        return read(true);
    }

    private String read(boolean headOnly) {
        StringBuilder text = new StringBuilder();
        byte[] chunk = new byte[headOnly ? 1 : 64 * 1024];
        try {
            InputStream in = socket.getInputStream();
            for (int length = in.read(chunk); length >= 0; length = in.read(chunk)) {
                text.append(new String(chunk, 0, length, ISO_8859_1));
                if (headOnly && text.indexOf("\r\n\r\n") >= 0) {
                    break;
                }
            }
            return text.toString();
        } catch (SocketException reset) {
            return text.toString();
        } catch (IOException e) {
            throw new UncheckedIOException("No end after: " + Text.shorten(text.toString(), 500), e);
        }
    }

    /** Resets the connection, as the machine of a crashed client does. */
    void vanish() {
        Unchecked.run(() -> socket.setSoLinger(true, 0));
        close();
    }

    @Override
    public void close() {
        Unchecked.run(socket::close);
    }
}
