package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** A token in the shape of a signed JWT. Nothing in it has been verified. */
record Jwt(String text, ObjectNode header, ObjectNode claims) {
    /** Null for any other token, which makes it opaque. */
    static @Nullable Jwt parse(String token) {
        String[] parts = token.split("\\.", 4);
        if (parts.length != 3) {
            return null;
        }
        ObjectNode header = decode(parts[0]);
        if (header == null || !header.has("alg")) {
            return null;
        }
        ObjectNode claims = decode(parts[1]);
        if (claims == null) {
            throw Refusals.invalid("The token's claims are not a JSON object with each name once");
        }
        return new Jwt(token, header, claims);
    }

    String algorithm() {
        return header.path("alg").asText();
    }

    @Nullable
    String keyId() {
        return header.path("kid").textValue();
    }

    /** Base64 has spare bits and jose4j skips strange letters, so one signature could be spelt in many ways. */
    boolean hasCanonicalSignature() {
        String signature = text.substring(text.lastIndexOf('.') + 1);
        try {
            byte[] bytes = Base64.getUrlDecoder().decode(signature);
            return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes).equals(signature);
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    private static @Nullable ObjectNode decode(String part) {
        try {
            return Json.read(new String(Base64.getUrlDecoder().decode(part), UTF_8)) instanceof ObjectNode object
                    ? object
                    : null;
        } catch (IOException | IllegalArgumentException e) {
            return null;
        }
    }

    @Override
    public String toString() {
        return "Jwt";
    }
}
