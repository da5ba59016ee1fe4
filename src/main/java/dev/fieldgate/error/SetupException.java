package dev.fieldgate.error;

/** Settings, a schema, a policy or another file can't be used. The message tells the operator what to mend. */
public final class SetupException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public SetupException(String message) {
        super(message);
    }

    public SetupException(String message, Throwable cause) {
        super(message, cause);
    }
}
