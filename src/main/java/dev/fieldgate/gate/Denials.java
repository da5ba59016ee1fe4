package dev.fieldgate.gate;

import dev.fieldgate.error.Problem;
import dev.fieldgate.filter.Denial;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.policy.Decision;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A decision's {@code denied} entries, held against the operation's fields.
 *
 * @param fields in the operation's order
 * @param unmatched the entries that name no field of the operation
 */
public record Denials(List<Denial> fields, List<Decision.Denied> unmatched) {
    private static final int MAX_PROBLEMS = 100;
    private static final int MAX_ROOTS_NAMED = 10;

    private record Place(String coordinate, @Nullable List<String> path) {}

    public static Denials of(Decision decision, Operation operation) {
        Map<Place, List<Decision.Denied>> entries = new LinkedHashMap<>();
        for (Decision.Denied entry : decision.denied()) {
            entries.computeIfAbsent(new Place(entry.coordinate(), entry.path()), place -> new ArrayList<>())
                    .add(entry);
        }
        Map<Place, List<Decision.Denied>> unmatched = new LinkedHashMap<>(entries);
        List<Denial> fields = new ArrayList<>();
        for (ResolvedField field : operation.fields()) {
            String coordinate = field.site().coordinate();
            List<Decision.Denied> matching = new ArrayList<>();
            for (Place place : List.of(new Place(coordinate, field.site().path()), new Place(coordinate, null))) {
                matching.addAll(entries.getOrDefault(place, List.of()));
                unmatched.remove(place);
            }
            if (!matching.isEmpty()) {
                fields.add(new Denial(field, reasonOf(matching)));
            }
        }
        return new Denials(
                fields, unmatched.values().stream().flatMap(List::stream).toList());
    }

    /** Never empty: where the policy named no field, this names the root fields. */
    List<Problem> problems(Operation operation) {
        List<Problem> problems = Stream.concat(
                        fields.stream().map(Denial::toProblem),
                        unmatched.stream().map(Denials::toProblem))
                .distinct()
                .limit(MAX_PROBLEMS)
                .toList();
        if (!problems.isEmpty()) {
            return problems;
        }
        String roots = operation.roots().stream()
                .map(root -> root.site().coordinate())
                .distinct()
                .limit(MAX_ROOTS_NAMED)
                .collect(Collectors.joining(", "));
        return List.of(Problem.of("Not allowed: " + (roots.isEmpty() ? "this operation" : roots)
                + " (the policy refused the whole operation)"));
    }

    private static Problem toProblem(Decision.Denied entry) {
        String message =
                "Not allowed: " + entry.coordinate() + (entry.reason() == null ? "" : " (" + entry.reason() + ")");
        List<String> path = Objects.requireNonNullElse(entry.path(), List.of());
        return new Problem(message, path, List.of(), Map.of("coordinate", entry.coordinate()));
    }

    private static @Nullable String reasonOf(List<Decision.Denied> entries) {
        String reasons = entries.stream()
                .map(Decision.Denied::reason)
                .filter(Objects::nonNull)
                .distinct()
                .collect(Collectors.joining("; "));
        return reasons.isEmpty() ? null : reasons;
    }
}
