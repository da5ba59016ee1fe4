package dev.fieldgate.analysis;

import dev.fieldgate.json.Digested;
import dev.fieldgate.measure.Measures;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.PreparedOperation;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A resolved operation with its measures, and the JSON that is made from it again and again. */
public final class Analysis {
    /** Parsing a character takes about as long as handling this many bytes of JSON. */
    private static final int WEIGHT_PER_CHARACTER = 4;

    private record Written(Set<String> keys, Digested fields) {}

    private final Operation operation;
    private final Measures measures;
    private volatile @Nullable Written written;

    Analysis(Operation operation, Measures measures) {
        this.operation = operation;
        this.measures = measures;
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

    /** The policy's {@code input.fields}, with at least these keys in each entry. */
    public Digested fieldsJson(Set<String> keys) {
        Written known = written;
        if (known == null || !known.keys().equals(keys)) {
            known = new Written(keys, new Digested(FieldsJson.write(operation.fields(), keys)));
            written = known;
        }
        return known.fields();
    }

    /** The effort of a step that goes over the whole operation, in bytes of JSON. */
    public long weight() {
        return operation.jsonLength()
                + (long) WEIGHT_PER_CHARACTER * prepared().source().length();
    }
}
