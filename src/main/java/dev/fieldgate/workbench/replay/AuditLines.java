package dev.fieldgate.workbench.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** Reads an audit file a line at a time, as it was written, gzipped, or saved again as UTF-16. */
final class AuditLines implements AutoCloseable {
    private static final int MAX_LINE = 32 << 20;

    private final Reader in;
    private final char[] buffer = new char[64 << 10];
    private int start;
    private int end;

    /** @param whole false for a line that was too long to keep, or that no line break ends */
    record Line(String text, boolean whole) {}

    AuditLines(InputStream file) throws IOException {
        InputStream bytes = new BufferedInputStream(file);
        if (peek(bytes) == 0x1F8B) {
            bytes = new BufferedInputStream(new GZIPInputStream(bytes));
        }
        int first = peek(bytes);
        Charset charset = UTF_8;
        if (first == 0xFFFE || (first & 0xFF) == 0) {
            charset = StandardCharsets.UTF_16LE;
        } else if (first == 0xFEFF || first >> 8 == 0) {
            charset = StandardCharsets.UTF_16BE;
        }
        in = new InputStreamReader(bytes, charset);
    }

    /** Null at the end. */
    @Nullable
    Line next() throws IOException {
        StringBuilder line = new StringBuilder();
        while (start < end || fill()) {
            char next = buffer[start++];
            if (next == '\n' || (next == '\r' && !line.isEmpty())) {
                skipLineFeedAfter(next);
                return new Line(line.toString(), line.length() < MAX_LINE);
            }
            if (line.length() < MAX_LINE && (next != '\uFEFF' || !line.isEmpty())) {
                line.append(next);
            }
        }
        return line.isEmpty() ? null : new Line(line.toString(), false);
    }

    private void skipLineFeedAfter(char ending) throws IOException {
        if (ending == '\r' && (start < end || fill()) && buffer[start] == '\n') {
            start++;
        }
    }

    private boolean fill() throws IOException {
        start = 0;
        try {
            end = Math.max(0, in.read(buffer));
        } catch (EOFException cutOffArchive) {
            end = 0;
        }
        return end > 0;
    }

    private static int peek(InputStream bytes) throws IOException {
        bytes.mark(2);
        byte[] two = bytes.readNBytes(2);
        bytes.reset();
        return two.length < 2 ? -1 : (two[0] & 0xFF) << 8 | (two[1] & 0xFF);
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
