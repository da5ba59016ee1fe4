package dev.fieldgate.safelist;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.Signature;
import dev.fieldgate.schema.Schema;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Lists, adds and removes entries for the admin API. Every method throws {@link RefusedException} for a bad request,
 * and {@link SetupException} if the store fails.
 */
public final class SafelistEditor {
    private static final Logger LOG = Logger.getLogger(SafelistEditor.class);
    private static final Set<String> KEYS = Set.of("id", "body", "clientName", "issuer", "name", "type");
    private static final int CONFLICT = 409;

    private final Safelist safelist;
    private final SafelistSettings settings;
    private final OperationSettings limits;
    private final Supplier<Schema> schemas;

    /**
     * The entry as the API shows it.
     *
     * @param created false if the safelist had it already
     */
    public record Added(ObjectNode entry, boolean created) {}

    SafelistEditor(Safelist safelist, SafelistSettings settings, OperationSettings limits, Supplier<Schema> schemas) {
        this.safelist = safelist;
        this.settings = settings;
        this.limits = limits;
        this.schemas = schemas;
    }

    public List<ObjectNode> list() {
        SafelistIndex index = safelist.refresh();
        return index.entries().stream()
                .map(entry -> describe(entry, index.analysisOf(entry)))
                .toList();
    }

    /**
     * Validates and stores an entry.
     *
     * @param request an operation as in an Apollo manifest, where only {@code body} is required
     */
    public Added add(JsonNode request) {
        SafelistEntry entry = read(request);
        List<String> signatures = entry.prepare(schemas.get(), limits).stream()
                .map(Signature::of)
                .distinct()
                .sorted()
                .toList();
        Analysis analysis = new Analysis(signatures, null);
        return safelist.edit((index, store) -> {
            // Who sends an id relies on the document's own names, so under one id equivalence is not enough.
            Predicate<SafelistEntry> same = rival -> index.analysisOf(rival).equals(analysis)
                    && (!request.hasNonNull("id") || rival.printed().equals(entry.printed()));
            // An entry of a file may be gone tomorrow, so it does not count as having this one.
            List<SafelistEntry> rivals =
                    request.hasNonNull("id") ? index.withId(entry.id()) : index.withSignature(signatures.get(0));
            for (SafelistEntry rival : rivals) {
                if (rival.file() == null && rival.hasCallersOf(entry) && same.test(rival)) {
                    return new Added(describe(rival, analysis), false);
                }
            }
            checkRoom(entry, index);
            boolean taken = index.withId(entry.id()).stream().anyMatch(it -> it.hasCallersOf(entry) && !same.test(it));
            if (taken || !store.add(entry)) {
                throw conflict("The id " + Text.quote(entry.id()) + " belongs to another document");
            }
            LOG.info("The admin API added the safelist entry " + entry.key());
            return new Added(describe(entry, analysis), true);
        });
    }

    public void remove(String id, @Nullable String client, @Nullable String issuer) {
        SafelistEntry named = new SafelistEntry(id, "", client, issuer, null, 0);
        SafelistEntry meant = withIssuer(named);
        // It may have been stored before safelist.issuer was set.
        String older = SafelistEntry.key(
                id, client, client != null && Objects.equals(meant.issuer(), settings.issuer()) ? null : issuer);
        if (safelist.edit((index, store) -> store.remove(meant.key()) || store.remove(older))) {
            LOG.info("The admin API removed the safelist entry " + meant.key());
            return;
        }
        throw safelist.refresh().withId(id).stream()
                .filter(meant::hasCallersOf)
                .findFirst()
                .map(entry -> conflict("This entry comes from " + entry.place() + ": remove it there"))
                .orElseGet(() -> ErrorCode.NOT_FOUND.refuse(
                        "No entry has the id " + Text.quote(id) + " with this clientName and issuer"));
    }

    private SafelistEntry read(JsonNode request) {
        request.fieldNames().forEachRemaining(name -> {
            if (!KEYS.contains(name)) {
                throw ErrorCode.BAD_REQUEST.refuse("Unknown key " + Text.quote(name)
                        + "; an entry has body, and may have id, clientName and issuer");
            }
        });
        try {
            return settings.withIssuer(SafelistEntry.fromJson(request, null, 0));
        } catch (IllegalArgumentException e) {
            throw malformed(e);
        }
    }

    private SafelistEntry withIssuer(SafelistEntry entry) {
        try {
            return settings.withIssuer(entry);
        } catch (IllegalArgumentException e) {
            throw malformed(e);
        }
    }

    private void checkRoom(SafelistEntry entry, SafelistIndex index) {
        long bytes = Stream.concat(Stream.of(entry), index.entries().stream().filter(it -> it.file() == null))
                .mapToLong(it -> Json.bytes(it.toJson()).length)
                .sum();
        if (bytes > settings.storeBytes()) {
            throw Refusal.overLimit(
                            "safelist.store-size", "The size of the stored entries", bytes, settings.storeBytes())
                    .exception();
        }
    }

    private static ObjectNode describe(SafelistEntry entry, Analysis analysis) {
        ObjectNode json =
                entry.toJson().put("source", entry.place()).set("signatures", Json.strings(analysis.signatures()));
        return analysis.problem() == null ? json : json.put("problem", analysis.problem());
    }

    private static RefusedException malformed(IllegalArgumentException cause) {
        return ErrorCode.BAD_REQUEST.refuse("The entry can't be used: " + cause.getMessage());
    }

    private static RefusedException conflict(String message) {
        return new Refusal(ErrorCode.BAD_REQUEST, CONFLICT, List.of(Problem.of(message)), Map.of()).exception();
    }
}
