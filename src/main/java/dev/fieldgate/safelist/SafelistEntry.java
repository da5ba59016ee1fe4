package dev.fieldgate.safelist;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.DocumentParser;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.schema.Schema;
import graphql.language.AstPrinter;
import graphql.language.OperationDefinition;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A trusted document.
 *
 * @param client the only {@code identity.client} that may use it; null for any
 * @param issuer the only issuer whose callers may use it; null for any
 * @param file null for an entry of the admin API
 * @param line where the entry starts in its file
 */
public record SafelistEntry(
        String id,
        String document,
        @Nullable String client,
        @Nullable String issuer,
        @Nullable Path file,
        int line) {
    private static final String HASHED = "sha256:";

    /** The id of a document that was given none. */
    static String idOf(String text) {
        return HASHED + Sha256.hex(text.getBytes(UTF_8));
    }

    /** The persisted-query extension carries a hash bare, and {@code documentId} with its algorithm. */
    static String bare(String id) {
        return id.startsWith(HASHED) ? id.substring(HASHED.length()) : id;
    }

    static String key(String id, @Nullable String client, @Nullable String issuer) {
        return Json.array().add(bare(id)).add(client).add(issuer).toString();
    }

    /** {@code file:line}, or {@code admin API}. */
    public String place() {
        return file == null ? "admin API" : file + ":" + line;
    }

    /**
     * Each of the document's operations, validated.
     *
     * @throws RefusedException if one is invalid or over a limit
     */
    public List<PreparedOperation> prepare(Schema schema, OperationSettings limits) {
        List<OperationDefinition> operations =
                DocumentParser.parse(document, limits).getDefinitionsOfType(OperationDefinition.class);
        if (operations.size() <= 1) {
            return List.of(PreparedOperation.of(schema, document, null, limits));
        }
        return operations.stream()
                .map(operation -> PreparedOperation.of(schema, document, operation.getName(), limits))
                .toList();
    }

    /** No two entries with different documents have the same key. */
    String key() {
        return key(id, client, issuer);
    }

    /** The document, whatever its layout. */
    String printed() {
        return AstPrinter.printAstCompact(SafelistFiles.parse(document));
    }

    boolean suits(Identity caller) {
        return (client == null || client.equals(caller.client())) && (issuer == null || issuer.equals(caller.issuer()));
    }

    boolean hasCallersOf(SafelistEntry other) {
        return Objects.equals(client, other.client) && Objects.equals(issuer, other.issuer);
    }

    /** Higher for an entry that fewer callers may use. */
    int narrowness() {
        return (client == null ? 0 : 2) + (issuer == null ? 0 : 1);
    }

    public ObjectNode toJson() {
        ObjectNode json = Json.object().put("id", id).put("body", document);
        if (client != null) {
            json.put("clientName", client);
        }
        return issuer == null ? json : json.put("issuer", issuer);
    }

    /**
     * Reads an operation of an Apollo manifest, which is also the form that entries are stored in.
     *
     * @throws IllegalArgumentException naming what is malformed
     */
    static SafelistEntry fromJson(JsonNode json, @Nullable Path file, int line) {
        String body = text(json, "body");
        if (body == null) {
            throw new IllegalArgumentException("an operation needs a body, which is its GraphQL document");
        }
        // Ignoring a misspelt restriction would open the entry to every caller.
        json.fieldNames().forEachRemaining(name -> {
            if (name.toLowerCase(Locale.ROOT).matches(".*(client|issuer).*")
                    && !name.equals("clientName")
                    && !name.equals("issuer")) {
                throw new IllegalArgumentException(
                        "unknown key " + Text.quote(name) + "; the restrictions are clientName and issuer");
            }
        });
        String id = text(json, "id");
        return new SafelistEntry(
                id == null ? idOf(body) : id, body, text(json, "clientName"), text(json, "issuer"), file, line);
    }

    private static @Nullable String text(JsonNode json, String name) {
        JsonNode value = json.path(name);
        if (value.isMissingNode() || value.isNull()) {
            return null;
        }
        if (!value.isTextual() || value.textValue().isBlank()) {
            throw new IllegalArgumentException(name + " must be a string, and not empty");
        }
        return value.textValue();
    }
}
