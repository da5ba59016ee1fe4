package dev.fieldgate.trace;

import io.vertx.core.MultiMap;

/** One span of a request's trace. */
public interface Trace {
    /** Records nothing, and leaves the caller's {@code traceparent} as it is. */
    Trace NONE = new Trace() {
        @Override
        public Trace call(String name, MultiMap headers) {
            return this;
        }

        @Override
        public void note(String attribute, String value) {}

        @Override
        public void end(boolean failed) {}
    };

    /** Starts the span of an outgoing call, and writes its {@code traceparent} into that call's headers. */
    Trace call(String name, MultiMap headers);

    void note(String attribute, String value);

    void end(boolean failed);
}
