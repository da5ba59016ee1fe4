package dev.fieldgate.net;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.Future;
import java.io.IOException;
import io.vertx.core.Promise;
import io.vertx.core.streams.ReadStream;

/** Reads a stream into memory, up to a bound. */
public final class Bodies {
    /** The stream held more than the bound. What follows is discarded. */
    public static final class TooLargeException extends IOException {
        private static final long serialVersionUID = 1L;

        TooLargeException(long maxBytes) {
            super("the body is larger than " + maxBytes + " bytes");
        }
    }

    private Bodies() {}

    public static Future<Buffer> read(ReadStream<Buffer> stream, long maxBytes) {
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
            } else {
                body.appendBuffer(chunk);
            }
        });
        stream.resume();
        return whole.future();
    }
}
