package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;

/**
 * One entry of {@code input.fields}. Nobody may change {@code args}: fields are cached and shared. Fields compare by
 * identity.
 */
public final class ResolvedField {
    private final FieldSite site;
    private final ObjectNode args;
    private final List<String> inputs;
    private final List<ResolvedField> children = new ArrayList<>(0);

    ResolvedField(FieldSite site, ObjectNode args, List<String> inputs) {
        this.site = site;
        this.args = args;
        this.inputs = inputs;
    }

    public FieldSite site() {
        return site;
    }

    public ObjectNode args() {
        return args;
    }

    /** The input-object fields that the caller supplied, sorted. */
    public List<String> inputs() {
        return inputs;
    }

    /** One for each object type that each selection below can run on. */
    public List<ResolvedField> children() {
        return children;
    }
}
