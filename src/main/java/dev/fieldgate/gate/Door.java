package dev.fieldgate.gate;

import java.util.Locale;

/** The ways in, as audit lines and metrics name them. */
public enum Door {
    PROXY(true),
    WEBSOCKET(true),
    HTTP(false),
    FORWARD(false),
    GRPC(false),
    KONG(false),
    /** The policy author's commands. */
    TOOL(true);

    private final boolean rewrites;
    private final String label = name().toLowerCase(Locale.ROOT);

    Door(boolean rewrites) {
        this.rewrites = rewrites;
    }

    /** Whether we write the upstream request. A gateway sends on the caller's own, so all of that must be safe. */
    public boolean rewrites() {
        return rewrites;
    }

    public String label() {
        return label;
    }
}
