package dev.fieldgate.analysis;

import dev.fieldgate.json.Digested;
import dev.fieldgate.measure.Measures;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.work.Lazy;

/** A resolved operation with its measures, and the JSON that is made from it again and again. */
public final class Analysis {
    /** Parsing a character takes about as long as handling this many bytes of JSON. */
    private static final int WEIGHT_PER_CHARACTER = 4;

    private final Operation operation;
    private final Measures measures;
    private final Lazy<Digested> fields;

    Analysis(Operation operation, Measures measures) {
        this.operation = operation;
        this.measures = measures;
        this.fields = new Lazy<>(() -> new Digested(FieldsJson.write(operation.fields())));
    }

    public Operation operation() {
        return operation;
    }

    public PreparedOperation prepared() {
        return operation.prepared();
    }

    public Measures measures() {
        return measures;
    }

    /** The policy's {@code input.fields}. */
    public Digested fieldsJson() {
        return fields.get();
    }

    /** The effort of a step that goes over the whole operation, in bytes of JSON. */
    public long weight() {
        return operation.jsonLength()
                + (long) WEIGHT_PER_CHARACTER * prepared().source().length();
    }
}
