package dev.fieldgate.door.wire;

import dev.fieldgate.net.Bodies;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;

/** Decompresses within a bound. */
final class Gzip {
    private static final int TRAILER_BYTES = 8;

    private Gzip() {}

    /** Takes one member and nothing after it: servers disagree on whether more belongs to the body. */
    static byte[] inflate(byte[] compressed, long maxBytes) throws IOException {
        ByteArrayInputStream source = new ByteArrayInputStream(compressed);
        try (FirstMember in = new FirstMember(source, compressed.length)) {
            byte[] plain = in.readNBytes((int) Math.min(Integer.MAX_VALUE - 16, maxBytes + 1));
            if (plain.length > maxBytes) {
                throw new Bodies.TooLargeException(maxBytes);
            }
            if (in.hasMoreThanItsTrailer) {
                throw new IOException("data follows the first member");
            }
            return plain;
        }
    }

    /** Its buffer takes all the input at once, so the inflater knows how much is left when the member ends. */
    private static final class FirstMember extends GZIPInputStream {
        boolean hasMoreThanItsTrailer;

        FirstMember(InputStream source, int length) throws IOException {
            super(source, Math.max(1, length));
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (inf.finished() && inf.getRemaining() > TRAILER_BYTES) {
                hasMoreThanItsTrailer = true;
                return -1;
            }
            int read = super.read(into, offset, length);
            hasMoreThanItsTrailer |= read > 0 && inf.finished() && inf.getRemaining() > TRAILER_BYTES;
            return read;
        }
    }
}
