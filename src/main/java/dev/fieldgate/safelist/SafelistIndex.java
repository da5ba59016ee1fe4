package dev.fieldgate.safelist;

import dev.fieldgate.error.Text;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.schema.Schema;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The entries at one moment, by id and by signature. It never changes. */
final class SafelistIndex {
    private static final Logger LOG = Logger.getLogger(Safelist.class);
    private static final int MAX_WARNINGS = 20;
    static final SafelistIndex EMPTY = new SafelistIndex(List.of(), null, Map.of());

    private final List<SafelistEntry> entries;
    private final @Nullable Schema schema;
    private final Map<String, Analysis> byDocument;
    private final Map<String, List<SafelistEntry>> byId = new HashMap<>();
    private final Map<String, List<SafelistEntry>> bySignature = new HashMap<>();

    private SafelistIndex(List<SafelistEntry> entries, @Nullable Schema schema, Map<String, Analysis> byDocument) {
        this.entries = entries;
        this.schema = schema;
        this.byDocument = byDocument;
        for (SafelistEntry entry : entries) {
            byId.computeIfAbsent(SafelistEntry.bare(entry.id()), id -> new ArrayList<>(1))
                    .add(entry);
            analysisOf(entry)
                    .signatures()
                    .forEach(it -> bySignature
                            .computeIfAbsent(it, key -> new ArrayList<>(1))
                            .add(entry));
        }
    }

    /** An index of other entries, or for another schema. Documents that this one has analysed are not read again. */
    SafelistIndex next(List<SafelistEntry> now, @Nullable Schema under, OperationSettings limits) {
        Map<String, Analysis> analyses = new HashMap<>();
        if (under == null) {
            return new SafelistIndex(now, null, analyses);
        }
        Map<String, Analysis> known = isFor(under) ? byDocument : Map.of();
        List<String> warnings = new ArrayList<>();
        for (SafelistEntry entry : now) {
            Analysis earlier = known.get(entry.document());
            Analysis analysis = analyses.computeIfAbsent(
                    entry.document(), text -> earlier != null ? earlier : Analysis.of(entry, under, limits));
            if (earlier == null && analysis.problem() != null) {
                warnings.add(entry.place() + ": " + Text.quote(entry.id()) + " can't run, so it is not trusted: "
                        + analysis.problem());
            }
        }
        warnings.stream().limit(MAX_WARNINGS).forEach(warning -> LOG.warn(warning.replaceAll("\\p{Cntrl}", " ")));
        return new SafelistIndex(now, under, analyses);
    }

    List<SafelistEntry> entries() {
        return entries;
    }

    boolean isFor(@Nullable Schema other) {
        return Objects.equals(schema, other);
    }

    Analysis analysisOf(SafelistEntry entry) {
        return byDocument.getOrDefault(entry.document(), Analysis.NO_SCHEMA);
    }

    List<SafelistEntry> withId(String id) {
        return byId.getOrDefault(SafelistEntry.bare(id), List.of());
    }

    List<SafelistEntry> withSignature(String signature) {
        return bySignature.getOrDefault(signature, List.of());
    }
}
