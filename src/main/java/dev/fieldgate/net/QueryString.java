package dev.fieldgate.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.error.ErrorCode;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A URL's query, read strictly: what another server might read differently is an error. */
public final class QueryString {
    private static final int MAX_PARAMETERS = 100;

    /** @param value null for a name without {@code =} */
    public record Parameter(String name, @Nullable String value) {}

    private QueryString() {}

    /** @throws RefusedException if it is not percent-encoded UTF-8 */
    public static List<Parameter> parse(@Nullable String raw) {
        if (raw == null || raw.isEmpty()) {
            return List.of();
        }
        if (raw.indexOf(';') >= 0 || raw.indexOf('#') >= 0) {
            throw ErrorCode.BAD_REQUEST.refuse("Percent-encode every ; and # in the URL's parameters");
        }
        List<Parameter> parameters = new ArrayList<>();
        for (String pair : raw.split("&", -1)) {
            String[] sides = pair.split("=", 2);
            if (!pair.isEmpty()) {
                parameters.add(new Parameter(decode(sides[0]), sides.length == 1 ? null : decode(sides[1])));
            }
        }
        if (parameters.size() > MAX_PARAMETERS) {
            throw ErrorCode.BAD_REQUEST.refuse("The URL has more than " + MAX_PARAMETERS + " parameters");
        }
        return parameters;
    }

    private static String decode(String encoded) {
        if (encoded.chars().anyMatch(character -> character > '~')) {
            throw ErrorCode.BAD_REQUEST.refuse("Percent-encode every character beyond ASCII in the URL's parameters");
        }
        try {
            String octets = QueryStringDecoder.decodeComponent(encoded, StandardCharsets.ISO_8859_1);
            return UTF_8.newDecoder()
                    .decode(ByteBuffer.wrap(octets.getBytes(StandardCharsets.ISO_8859_1)))
                    .toString();
        } catch (IllegalArgumentException | CharacterCodingException e) {
            throw ErrorCode.BAD_REQUEST.refuse("The URL's parameters are not percent-encoded UTF-8");
        }
    }
}
