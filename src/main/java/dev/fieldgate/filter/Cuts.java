package dev.fieldgate.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.files.Sha256;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.ResolvedField;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Where the denials lie in an operation's tree of fields, and the names of the fields that mark them upstream. */
final class Cuts {
    private static final int UNTOUCHED = 0;
    private static final int DENIED = 1;

    private final IdentityHashMap<ResolvedField, Denial> denials = new IdentityHashMap<>();
    private final IdentityHashMap<ResolvedField, Integer> shapes = new IdentityHashMap<>();
    private final Map<Set<String>, Integer> knownShapes = new HashMap<>();
    private final String prefix;

    Cuts(Operation operation, List<Denial> denied) {
        denied.forEach(denial -> denials.putIfAbsent(denial.field(), denial));
        operation.roots().forEach(this::index);
        String printed = operation.prepared().printed();
        prefix = printed.contains("_fg_")
                ? "_fg" + Sha256.hex(printed.getBytes(UTF_8)).substring(0, 24) + "_"
                : "_fg_";
    }

    static String keyOf(ResolvedField field) {
        return field.site().source().getResultKey();
    }

    /** Unique among a field's children. */
    static String slotOf(ResolvedField field) {
        return slot(field.site().type().getName(), keyOf(field));
    }

    static String slot(String type, String key) {
        return type + "." + key;
    }

    @Nullable
    Denial denialOf(ResolvedField field) {
        return denials.get(field);
    }

    boolean isDenied(ResolvedField field) {
        return denials.containsKey(field);
    }

    /** Whether it is denied, or has a denied field below. */
    boolean touches(ResolvedField field) {
        return shapes.containsKey(field);
    }

    /** Equal for fields that are cut in the same places. */
    int shapeOf(ResolvedField field) {
        return shapes.getOrDefault(field, UNTOUCHED);
    }

    /** The alias of the {@code __typename} that stands where a denied field stood. No alias of the caller's starts so. */
    String standIn(String key) {
        return prefix + key;
    }

    /** The alias that tells an object's type. It is no stand-in's, since no key starts with a digit. */
    String typeKey() {
        return prefix + "0";
    }

    /** The key that the caller expects in place of the upstream's. */
    String callersKey(String key) {
        return key.startsWith(prefix) ? key.substring(prefix.length()) : key;
    }

    private void index(ResolvedField field) {
        if (isDenied(field)) {
            shapes.put(field, DENIED);
            return;
        }
        field.children().forEach(this::index);
        Set<String> cuts = field.children().stream()
                .filter(this::touches)
                .map(child -> slotOf(child) + " " + shapeOf(child))
                .collect(Collectors.toSet());
        if (!cuts.isEmpty()) {
            shapes.put(field, knownShapes.computeIfAbsent(cuts, key -> DENIED + 1 + knownShapes.size()));
        }
    }
}
