package dev.fieldgate.filter;

/** Says why an operation can't be pruned, and must be refused whole. */
final class Unprunable extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Unprunable(String reason) {
        super(reason, null, false, false);
    }
}
