package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jose4j.jwk.JsonWebKey;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.keys.HmacKey;
import org.jose4j.lang.JoseException;

/** Keys and tokens of an issuer that is not Keycloak. */
final class SignedTokens {
    static final String ISSUER = "https://issuer.test";
    static final String SECRET = "a shared secret of thirty-two bytes";
    static final KeyPair RSA = keys("RSA", 2048);
    static final KeyPair EC = keys("EC", 256);

    private SignedTokens() {}

    static KeyPair keys(String family, int bits) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance(family);
            generator.initialize(bits);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    static String pem(KeyPair keys) {
        return "-----BEGIN PUBLIC KEY-----\n%s\n-----END PUBLIC KEY-----\n"
                .formatted(
                        Base64.getMimeEncoder().encodeToString(keys.getPublic().getEncoded()));
    }

    static ObjectNode jwk(KeyPair keys, String id) {
        try {
            Map<String, Object> members = PublicJsonWebKey.Factory.newPublicJwk(keys.getPublic())
                    .toParams(JsonWebKey.OutputControlLevel.PUBLIC_ONLY);
            return ((ObjectNode) Json.tree(members)).put("kid", id);
        } catch (JoseException e) {
            throw new IllegalStateException(e);
        }
    }

    static String jwks(ObjectNode... keys) {
        return Json.object().set("keys", Json.array().addAll(List.of(keys))).toString();
    }

    static long in(int seconds) {
        return Instant.now().getEpochSecond() + seconds;
    }

    static ObjectNode claims() {
        return Json.object()
                .put("iss", ISSUER)
                .put("aud", "fieldgate")
                .put("sub", "ada")
                .put("exp", in(600));
    }

    static String rs256(Object claims, String... header) {
        return bearer("RS256", RSA.getPrivate(), claims, header);
    }

    static String hs256(String secret, Object claims) {
        return bearer("HS256", new HmacKey(secret.getBytes(UTF_8)), claims);
    }

    /** @param header names and values, in turn */
    static String bearer(String algorithm, Key key, Object claims, String... header) {
        JsonWebSignature token = new JsonWebSignature();
        token.setAlgorithmHeaderValue(algorithm);
        token.setKey(key);
        token.setDoKeyValidation(false);
        token.setPayload(claims.toString());
        for (int i = 0; i < header.length; i += 2) {
            token.setHeader(header[i], header[i + 1]);
        }
        try {
            return "Bearer " + token.getCompactSerialization();
        } catch (JoseException e) {
            throw new IllegalStateException(e);
        }
    }

    static String encode(Object json) {
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(json.toString().getBytes(UTF_8));
    }
}
