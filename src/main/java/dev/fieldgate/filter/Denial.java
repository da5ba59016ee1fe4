package dev.fieldgate.filter;

import dev.fieldgate.error.Problem;
import dev.fieldgate.operation.ResolvedField;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One field that the policy denied. */
public record Denial(ResolvedField field, @Nullable String reason) {
    public Problem toProblem() {
        String coordinate = field.site().coordinate();
        String message = "Not allowed: " + coordinate + (reason == null || reason.isEmpty() ? "" : " (" + reason + ")");
        return new Problem(message, field.site().path(), List.of(), Map.of("coordinate", coordinate));
    }
}
