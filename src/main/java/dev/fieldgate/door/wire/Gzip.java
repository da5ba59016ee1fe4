package dev.fieldgate.door.wire;

import dev.fieldgate.net.Bodies;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;

/** Decompresses within a bound. */
final class Gzip {
    private static final int TRAILER_BYTES = 8;

    private Gzip() {}

    /** Takes one member and nothing after it: servers disagree on whether more belongs to the body. */
    static byte[] inflate(byte[] compressed, long maxBytes) throws IOException {
        ByteArrayInputStream source = new ByteArrayInputStream(compressed);
        // Used only to read past the header: it would go on into a second member, and ignore trailing bytes.
        new GZIPInputStream(source).close();
        int afterHeader = source.available();
        Inflater inflater = new Inflater(true);
        try (InputStream in = new InflaterInputStream(source, inflater, 8192)) {
            byte[] plain = in.readNBytes((int) Math.min(Integer.MAX_VALUE - 16, maxBytes + 1));
            if (plain.length > maxBytes) {
                throw new Bodies.TooLargeException(maxBytes);
            }
            if (afterHeader - inflater.getBytesRead() != TRAILER_BYTES || !endsWithTrailerOf(plain, compressed)) {
                throw new IOException("the first member is damaged, or data follows it");
            }
            return plain;
        } finally {
            inflater.end();
        }
    }

    private static boolean endsWithTrailerOf(byte[] plain, byte[] compressed) {
        CRC32 checksum = new CRC32();
        checksum.update(plain);
        ByteBuffer trailer = ByteBuffer.wrap(compressed, compressed.length - TRAILER_BYTES, TRAILER_BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        return trailer.getInt() == (int) checksum.getValue() && trailer.getInt() == plain.length;
    }
}
