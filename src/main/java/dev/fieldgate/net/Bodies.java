package dev.fieldgate.net;

import dev.fieldgate.error.RefusedException;
import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.streams.ReadStream;
import java.io.IOException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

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
        Reading reading = new Reading(maxBytes, onChunk);
        Future<Buffer> whole = reading.start();
        stream.exceptionHandler(reading::fail);
        stream.endHandler(end -> reading.end());
        stream.handler(reading::append);
        stream.resume();
        return whole;
    }

    /** Lets go of the bytes once it is over: a stream keeps its handlers for as long as its connection likes. */
    private static final class Reading {
        private final long maxBytes;
        private final LongConsumer onChunk;
        private @Nullable Promise<Buffer> whole;
        private @Nullable Buffer body;

        Reading(long maxBytes, LongConsumer onChunk) {
            this.maxBytes = maxBytes;
            this.onChunk = onChunk;
        }

        Future<Buffer> start() {
            body = Buffer.buffer();
            whole = Promise.promise();
            return whole.future();
        }

        void append(Buffer chunk) {
            Buffer received = body;
            if (received == null) {
                return;
            }
            if (received.length() + (long) chunk.length() > maxBytes) {
                fail(new TooLargeException(maxBytes));
                return;
            }
            try {
                onChunk.accept(chunk.length());
                received.appendBuffer(chunk);
            } catch (RefusedException e) {
                fail(e);
            }
        }

        void end() {
            settle(Future.succeededFuture(body));
        }

        void fail(Throwable failure) {
            settle(Future.failedFuture(failure));
        }

        private void settle(AsyncResult<Buffer> result) {
            Promise<Buffer> waiting = whole;
            whole = null;
            body = null;
            if (waiting != null) {
                waiting.handle(result);
            }
        }
    }
}
