package dev.fieldgate.net;

import dev.fieldgate.error.RefusedException;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.streams.ReadStream;
import java.io.IOException;
import java.util.function.LongConsumer;

/** Reads a stream into memory, up to a bound. */
public final class Bodies {
    /** The stream held more than the bound. What follows is discarded. */
    public static final class TooLargeException extends IOException {
        private static final long serialVersionUID = 1L;

        public TooLargeException(long maxBytes) {
            super("the body is larger than " + maxBytes + " bytes");
        }
    }

    private Bodies() {}

    public static Future<Buffer> read(ReadStream<Buffer> stream, long maxBytes) {
        return read(stream, maxBytes, length -> {});
    }

    /** @param onChunk told each chunk's length; it may end the read by throwing a {@link RefusedException} */
    public static Future<Buffer> read(ReadStream<Buffer> stream, long maxBytes, LongConsumer onChunk) {
        Promise<Buffer> whole = Promise.promise();
        Buffer body = Buffer.buffer();
        stream.exceptionHandler(whole::tryFail);
        stream.endHandler(end -> whole.tryComplete(body));
        stream.handler(chunk -> {
            if (whole.future().isComplete()) {
                return;
            }
            if (body.length() + (long) chunk.length() > maxBytes) {
                whole.tryFail(new TooLargeException(maxBytes));
                return;
            }
            try {
                onChunk.accept(chunk.length());
                body.appendBuffer(chunk);
            } catch (RefusedException e) {
                whole.tryFail(e);
            }
        });
        stream.resume();
        return whole.future();
    }
}
