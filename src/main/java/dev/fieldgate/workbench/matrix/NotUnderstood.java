package dev.fieldgate.workbench.matrix;

/** Rego that the matrix can't take apart. */
final class NotUnderstood extends RuntimeException {
    private static final long serialVersionUID = 1L;

    NotUnderstood(String what) {
        super(what);
    }
}
