package dev.fieldgate.workbench.matrix;

import java.util.Locale;

/** A cell of the matrix, and the three truth values of the reasoning behind it: always, never, and neither. */
public enum Access {
    ALLOWED,
    DENIED,
    DEPENDS;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** What holds of two kinds of request taken together. */
    Access merge(Access other) {
        return this == other ? this : DEPENDS;
    }
}
