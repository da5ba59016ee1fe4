package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.harness.Relay;
import dev.fieldgate.json.Json;
import java.nio.file.Path;
import java.util.UUID;

/** A realm of its own in the shared Keycloak, for tests that rotate keys, revoke tokens or sign in. */
public final class TestRealm implements AutoCloseable {
    /** Every client's. It holds what form encoding, Basic and configuration expressions treat specially. */
    public static final String SECRET = "s3cret+%41:$$x\\$y";

    private static TestRealm shared;

    private final Keycloak keycloak = Keycloak.shared();
    private final String name = "test-" + UUID.randomUUID();
    private int priority = 100;

    public TestRealm() {
        String realm = TextFiles.read(Path.of("src/test/resources/identity/realm.json"));
        keycloak.importRealm(realm.replace("REALM", name)
                .replace("\"SECRET\"", Json.tree(SECRET).toString()));
    }

    /** An import takes seconds, so tests that leave the keys alone and put their changes back use this one. */
    public static synchronized TestRealm shared() {
        if (shared == null) {
            shared = new TestRealm();
        }
        return shared;
    }

    public String issuer() {
        return keycloak.issuer(name);
    }

    /** The issuer's address by way of a relay. */
    public String through(Relay relay) {
        return relay.url() + "/realms/" + name;
    }

    public String token(String clientId) {
        return keycloak.grant(name, clientId, SECRET, "grant_type=client_credentials")
                .path("access_token")
                .asText();
    }

    /** The access, ID and refresh token of a person who has no roles. */
    public JsonNode personsTokens() {
        return keycloak.grant(
                name, "app", SECRET, "grant_type=password&scope=openid&username=tester&password=password");
    }

    public void revoke(String clientId, String token) {
        keycloak.revoke(name, clientId, SECRET, token);
    }

    public void signEveryoneOut() {
        String user =
                admin("GET", "/users?username=tester", null).path(0).path("id").asText();
        admin("POST", "/users/" + user + "/logout", null);
    }

    public void setTokenLifespan(int seconds) {
        admin("PUT", "", "{\"accessTokenLifespan\": " + seconds + "}");
    }

    /** Signs with a new key from now on, and gives the id with which to {@link #retire} the one before. */
    public String rotate() {
        JsonNode keys = admin("GET", "/keys", null);
        String before = keys.path("keys")
                .valueStream()
                .filter(key -> key.path("kid").equals(keys.path("active").path("RS256")))
                .findAny()
                .orElseThrow()
                .path("providerId")
                .asText();
        admin("POST", "/components", """
                {"name": "rotated", "providerId": "rsa-generated", "providerType": "org.keycloak.keys.KeyProvider",
                 "config": {"priority": ["%d"]}}""".formatted(++priority));
        return before;
    }

    public void retire(String key) {
        admin("DELETE", "/components/" + key, null);
    }

    @Override
    public void close() {
        admin("DELETE", "", null);
    }

    private JsonNode admin(String method, String path, String body) {
        return keycloak.admin(method, "/" + name + path, body);
    }
}
