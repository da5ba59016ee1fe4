package dev.fieldgate.identity;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/** Reads the public keys that can check a signature from a JWKS or a PEM file. */
final class PublicKeys {
    private static final Set<String> RSA = Set.of("RS256", "RS384", "RS512", "PS256", "PS384", "PS512");
    private static final Set<String> EC = Set.of("ES256", "ES384", "ES512");
    private static final Set<String> EDWARDS = Set.of("EdDSA");
    private static final int MIN_RSA_BITS = 2048;
    private static final int MAX_KEYS = 100;
    private static final Pattern PEM = Pattern.compile("-----BEGIN ([A-Z ]+)-----([^-]*)-----END \\1-----");

    record Entry(@Nullable String id, PublicKey key, Set<String> algorithms) {}

    private PublicKeys() {}

    static boolean isSupported(String algorithm) {
        return RSA.contains(algorithm) || EC.contains(algorithm) || EDWARDS.contains(algorithm);
    }

    /** Leaves out keys for encryption, weak keys and kinds that it doesn't know, as RFC 7517 asks. */
    static List<Entry> ofJwks(JsonNode jwks) throws IOException {
        JsonNode keys = jwks.path("keys");
        if (!keys.isArray() || keys.size() > MAX_KEYS) {
            throw new IOException("it is not a JWKS with at most " + MAX_KEYS + " keys");
        }
        return keys.valueStream()
                .filter(jwk -> jwk.path("use").asText("sig").equals("sig"))
                .flatMap(jwk -> ofJwk(jwk).stream())
                .filter(entry -> !entry.algorithms().isEmpty())
                .distinct()
                .toList();
    }

    /** @throws SetupException unless the file holds at least one usable key */
    static List<Entry> ofFile(Path file) {
        String text = TextFiles.read(file).strip();
        try {
            List<Entry> keys = text.startsWith("{") ? ofJwks(Json.read(text)) : ofPem(text);
            if (keys.isEmpty()) {
                throw new IOException("it has no PUBLIC KEY or CERTIFICATE block, and is no JWKS with a signing key");
            }
            return keys;
        } catch (JsonProcessingException e) {
            throw new SetupException(file + " can't be used as public keys: it is not valid JSON", e);
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            throw new SetupException(file + " can't be used as public keys: " + e.getMessage(), e);
        }
    }

    private static Optional<Entry> ofJwk(JsonNode jwk) {
        try {
            PublicKey key =
                    PublicJsonWebKey.Factory.newPublicJwk(jwk.toString()).getPublicKey();
            Set<String> algorithms = new HashSet<>(algorithmsOf(key));
            if (jwk.has("alg")) {
                algorithms.retainAll(Set.of(jwk.path("alg").asText()));
            }
            return Optional.of(new Entry(jwk.path("kid").textValue(), key, algorithms));
        } catch (JoseException | RuntimeException unknownKind) {
            return Optional.empty();
        }
    }

    private static List<Entry> ofPem(String text) throws GeneralSecurityException {
        List<Entry> keys = new ArrayList<>();
        for (MatchResult block : PEM.matcher(text).results().toList()) {
            PublicKey key = decode(block.group(1), Base64.getMimeDecoder().decode(block.group(2)));
            if (algorithmsOf(key).isEmpty()) {
                throw new InvalidKeyException("a key must be RSA of at least 2048 bits, EC or EdDSA");
            }
            keys.add(new Entry(null, key, algorithmsOf(key)));
        }
        return keys;
    }

    private static PublicKey decode(String label, byte[] der) throws GeneralSecurityException {
        if (label.equals("CERTIFICATE")) {
            return CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(der))
                    .getPublicKey();
        }
        if (!label.equals("PUBLIC KEY")) {
            throw new InvalidKeyException("it has a " + label + " block; `openssl pkey -pubout` writes a PUBLIC KEY");
        }
        InvalidKeyException unknown = new InvalidKeyException("a PUBLIC KEY block is not an RSA, EC or EdDSA key");
        for (String family : List.of("RSA", "EC", "EdDSA")) {
            try {
                return KeyFactory.getInstance(family).generatePublic(new X509EncodedKeySpec(der));
            } catch (InvalidKeySpecException e) {
                unknown.addSuppressed(e);
            }
        }
        throw unknown;
    }

    private static Set<String> algorithmsOf(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return rsa.getModulus().bitLength() >= MIN_RSA_BITS ? RSA : Set.of();
        }
        if (key instanceof ECPublicKey) {
            return EC;
        }
        return key instanceof EdECPublicKey ? EDWARDS : Set.of();
    }
}
