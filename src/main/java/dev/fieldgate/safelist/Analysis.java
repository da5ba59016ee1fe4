package dev.fieldgate.safelist;

import dev.fieldgate.error.RefusedException;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.Signature;
import dev.fieldgate.schema.Schema;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a schema makes of an entry's document: its operations' signatures, or why it can't run. */
record Analysis(List<String> signatures, @Nullable String problem) {
    static final Analysis NO_SCHEMA = new Analysis(List.of(), "there is no schema yet");

    static Analysis of(SafelistEntry entry, Schema schema, OperationSettings limits) {
        try {
            return new Analysis(
                    entry.prepare(schema, limits).stream()
                            .map(Signature::of)
                            .distinct()
                            .sorted()
                            .toList(),
                    null);
        } catch (RefusedException e) {
            return new Analysis(List.of(), e.getMessage());
        }
    }
}
