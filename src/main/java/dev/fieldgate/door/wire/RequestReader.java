package dev.fieldgate.door.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.json.Json;
import dev.fieldgate.json.Unambiguous;
import dev.fieldgate.net.QueryString;
import dev.fieldgate.operation.GraphqlRequest;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads GraphQL-over-HTTP's formats. Each request has one meaning, or is refused with a {@link RefusedException}. */
public final class RequestReader {
    private static final Set<String> TEXT_KEYS = Set.of("query", "operationName", "documentId", "doc_id");
    private static final Set<String> OBJECT_KEYS = Set.of("variables", "extensions");
    private static final String PERSISTED_QUERY = "persistedQuery";
    private static final int MAX_ID = 512;

    private final WireSettings limits;
    private final JsonFactory parsers;

    public RequestReader(WireSettings limits) {
        this.limits = limits;
        this.parsers = Json.MAPPER
                .getFactory()
                .rebuild()
                .streamReadConstraints(Json.MAPPER
                        .getFactory()
                        .streamReadConstraints()
                        .rebuild()
                        .maxTokenCount(limits.jsonTokens())
                        .build())
                .build();
    }

    /** A GET. */
    public Submission fromUrl(@Nullable String query) {
        ObjectNode request = Json.object();
        for (QueryString.Parameter parameter : QueryString.parse(query)) {
            String name = parameter.name();
            String value = Objects.requireNonNullElse(parameter.value(), "");
            boolean known = TEXT_KEYS.contains(name) || OBJECT_KEYS.contains(name);
            if (known && request.has(name)) {
                throw bad("The URL parameter " + name + " is given twice");
            }
            if (value.isEmpty()) {
                request.putNull(name);
            } else {
                request.set(name, OBJECT_KEYS.contains(name) ? parse(value, name) : TextNode.valueOf(value));
            }
        }
        return Submission.of(fromJson(request, List.of()));
    }

    /** A POST whose body is already decompressed. Its URL's parameters mean nothing, and count as other keys. */
    public Submission fromBody(byte[] body, @Nullable String query) {
        if (body.length == 0) {
            throw bad("The request has no body");
        }
        List<String> parameters = QueryString.parse(query).stream()
                .map(QueryString.Parameter::name)
                .toList();
        JsonNode json = parse(body, "The body");
        if (!json.isArray()) {
            return Submission.of(fromJson(json, parameters));
        }
        if (json.isEmpty()) {
            throw bad("The batch is empty");
        }
        if (json.size() > limits.batch()) {
            throw Refusal.overLimit(
                            "limits.batch", "The number of operations in the batch", json.size(), limits.batch())
                    .exception();
        }
        return new Submission(
                json.valueStream().map(each -> fromJson(each, parameters)).toList(), Submission.Kind.BATCH);
    }

    /** Strict UTF-8, no repeated key, and nothing that two readers would take differently. */
    public JsonNode parse(byte[] bytes, String what) {
        try {
            return parse(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString(), what);
        } catch (CharacterCodingException e) {
            throw bad(what + " is not UTF-8");
        }
    }

    public JsonNode parse(String text, String what) {
        JsonNode json;
        try {
            json = Json.read(parsers.createParser(text));
        } catch (StreamConstraintsException e) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse(
                    what + " is too large or too deep (limits.json-tokens): " + Json.describe(e));
        } catch (IOException e) {
            throw bad(what + " is not valid JSON: " + Text.shorten(Json.describe(e), 300));
        }
        String flaw = Unambiguous.flawIn(json);
        if (flaw != null) {
            throw bad(what + " can't be used: " + flaw);
        }
        return json;
    }

    /** @param json from {@link #parse} */
    public static GraphqlRequest fromJson(JsonNode json, List<String> urlParameters) {
        if (!json.isObject()) {
            throw bad("A GraphQL request is a JSON object with a query");
        }
        List<String> otherKeys = new ArrayList<>(urlParameters);
        json.fieldNames().forEachRemaining(key -> {
            if (!TEXT_KEYS.contains(key) && !OBJECT_KEYS.contains(key)) {
                otherKeys.add(key);
            }
        });
        String query = text(json, "query");
        String name = text(json, "operationName");
        String id = documentId(json);
        ObjectNode extensions = object(json, "extensions");
        String hash = extensions == null ? null : persistedHash(extensions);
        if (query == null && id == null && hash == null) {
            throw bad("The request has no query");
        }
        return new GraphqlRequest(
                query,
                name == null || name.isEmpty() ? null : name,
                object(json, "variables"),
                extensions == null
                        ? null
                        : Json.object().<ObjectNode>setAll(extensions).without(PERSISTED_QUERY),
                id,
                hash,
                otherKeys);
    }

    private static @Nullable String documentId(JsonNode json) {
        String id = text(json, "documentId");
        String relayId = text(json, "doc_id");
        if (id != null && relayId != null) {
            throw bad("Send either documentId or doc_id");
        }
        return checkedId(id != null ? id : relayId);
    }

    private static @Nullable String persistedHash(ObjectNode extensions) {
        extensions.fieldNames().forEachRemaining(key -> {
            if (key.equalsIgnoreCase(PERSISTED_QUERY) && !key.equals(PERSISTED_QUERY)) {
                throw bad("Spell the extension " + PERSISTED_QUERY + " in exactly that case");
            }
        });
        ObjectNode persisted = object(extensions, PERSISTED_QUERY);
        if (persisted == null) {
            return null;
        }
        String hash = text(persisted, "sha256Hash");
        // urql adds miss when it sends the text after all.
        if (hash == null
                || persisted.size() != (persisted.path("miss").isBoolean() ? 3 : 2)
                || !persisted.path("version").asText().equals("1")) {
            throw bad("persistedQuery must hold version 1, a sha256Hash, and nothing else");
        }
        return checkedId(hash);
    }

    private static @Nullable String checkedId(@Nullable String id) {
        if (id != null && id.length() > MAX_ID) {
            throw bad("A document's id or hash has at most " + MAX_ID + " characters");
        }
        return id;
    }

    private static @Nullable String text(JsonNode json, String key) {
        JsonNode value = json.path(key);
        if (!value.isTextual() && !value.isNull() && !value.isMissingNode()) {
            throw bad(key + " must be a string");
        }
        return value.textValue();
    }

    private static @Nullable ObjectNode object(JsonNode json, String key) {
        JsonNode value = json.path(key);
        if (value.isNull() || value.isMissingNode()) {
            return null;
        }
        if (value instanceof ObjectNode object) {
            return object;
        }
        throw bad("Send " + key + " as a JSON object" + (value.isTextual() ? ", not as a string" : ""));
    }

    private static RefusedException bad(String message) {
        return ErrorCode.BAD_REQUEST.refuse(message);
    }
}
