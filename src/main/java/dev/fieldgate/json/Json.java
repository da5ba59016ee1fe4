package dev.fieldgate.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.Objects;

/** Reads and writes JSON. A repeated key or trailing text is an error, and numbers keep every digit. */
public final class Json {
    private static final int MAX_DEPTH = 1000;

    public static final JsonMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
                    .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .maxStringLength(Integer.MAX_VALUE)
                            .build())
                    .streamWriteConstraints(StreamWriteConstraints.builder()
                            .maxNestingDepth(2 * MAX_DEPTH)
                            .build())
                    .build())
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    private static final ObjectReader TREES = MAPPER.readerFor(JsonNode.class);

    private static final SerializerProvider SERIALIZERS = MAPPER.getSerializerProviderInstance();

    private Json() {}

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    public static ArrayNode array() {
        return MAPPER.createArrayNode();
    }

    public static ArrayNode strings(Collection<String> values) {
        ArrayNode array = array();
        values.forEach(array::add);
        return array;
    }

    public static JsonNode tree(Object value) {
        return MAPPER.valueToTree(value);
    }

    /** Empty text reads as the missing node. */
    public static JsonNode read(String text) throws IOException {
        return read(MAPPER.createParser(text));
    }

    public static JsonNode read(byte[] bytes) throws IOException {
        return read(MAPPER.createParser(bytes));
    }

    /** Reads the parser's whole input, and closes it. */
    public static JsonNode read(JsonParser in) throws IOException {
        try (in) {
            return Objects.requireNonNullElse(TREES.<JsonNode>readTree(in), MissingNode.getInstance());
        } catch (NumberFormatException e) {
            throw new IOException("a number is out of range", e);
        }
    }

    public static byte[] bytes(JsonNode node) {
        return write(out -> writeTree(out, node));
    }

    /** Unlike the generator's own method, this neither flushes nor builds a serializer for each call. */
    public static void writeTree(JsonGenerator out, JsonNode node) throws IOException {
        node.serialize(out, SERIALIZERS);
    }

    /** The bytes of what {@code writer} generates, for hot paths that have no use for a tree. */
    public static byte[] write(Writer writer) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);
        try (JsonGenerator out = MAPPER.createGenerator(bytes)) {
            writer.writeTo(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    public static void writeStrings(JsonGenerator out, String name, Collection<String> values) throws IOException {
        out.writeArrayFieldStart(name);
        for (String value : values) {
            out.writeString(value);
        }
        out.writeEndArray();
    }

    /** Says what is wrong with a text that did not read, without Jackson's advice to programmers. */
    public static String describe(IOException failure) {
        if (!(failure instanceof JsonProcessingException syntax)) {
            return String.valueOf(failure.getMessage());
        }
        String cause = syntax.getOriginalMessage().split("\n| \\(start marker| \\(bound as|, from `|: enable `", 2)[0];
        JsonLocation at = syntax.getLocation();
        return at == null ? cause : "%s (line %s, column %s)".formatted(cause, at.getLineNr(), at.getColumnNr());
    }

    @FunctionalInterface
    public interface Writer {
        void writeTo(JsonGenerator out) throws IOException;
    }
}
