package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/** One real Keycloak for the whole test run, with the demo's realm. Tests that change a realm import their own. */
public final class Keycloak {
    private static final Map<String, String> SECRETS =
            Map.of("kong_id", "kong_secret", "customer_id", "customer_secret");
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static Keycloak shared;

    private final String url;
    private final Map<String, Held> tokens = new HashMap<>();

    private record Held(String token, Instant renewAt) {}

    private Keycloak(String url) {
        this.url = url;
    }

    /** With {@code -Dtest.keycloak=URL}, a Keycloak that already runs there (admin/admin) is used. */
    public static synchronized Keycloak shared() {
        if (shared == null) {
            String running = System.getProperty("test.keycloak", "");
            Keycloak keycloak = new Keycloak(running.isEmpty() ? KeycloakServer.start() : running);
            if (send(HttpRequest.newBuilder(URI.create(keycloak.issuer()))).statusCode() == 404) {
                keycloak.importRealm(TextFiles.read(Path.of("keycloak-realm/kong-realm.json")));
            }
            shared = keycloak;
        }
        return shared;
    }

    public String url() {
        return url;
    }

    public String issuer() {
        return issuer("kong");
    }

    public String issuer(String realm) {
        return url + "/realms/" + realm;
    }

    /** An access token of {@code kong_id} or {@code customer_id}, with at least half of its life left. */
    public String token(String clientId) {
        return held(clientId, () -> grant("kong", clientId, SECRETS.get(clientId), "grant_type=client_credentials"));
    }

    /** The token endpoint's whole answer to a form. */
    public JsonNode grant(String realm, String clientId, String secret, String form) {
        return post(issuer(realm) + "/protocol/openid-connect/token", credentials(clientId, secret) + "&" + form);
    }

    public void revoke(String realm, String clientId, String secret, String token) {
        post(issuer(realm) + "/protocol/openid-connect/revoke", credentials(clientId, secret) + "&token=" + token);
    }

    /** Takes a realm's JSON representation, under a name that no other test uses. */
    public void importRealm(String realm) {
        admin("POST", "", realm);
        // The administrator's rights over a new realm are in the tokens issued after it.
        synchronized (this) {
            tokens.remove("admin-cli");
        }
    }

    /** Calls the admin API at a path below {@code /admin/realms}; {@code body} may be null. */
    public JsonNode admin(String method, String path, String body) {
        String token = held(
                "admin-cli",
                () -> post(
                        issuer("master") + "/protocol/openid-connect/token",
                        "client_id=admin-cli&grant_type=password&username=admin&password=admin"));
        return json(HttpRequest.newBuilder(URI.create(url + "/admin/realms" + path))
                .header("Authorization", "Bearer " + token)
                .header("Content-Type", "application/json")
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(body)));
    }

    private synchronized String held(String name, Supplier<JsonNode> grant) {
        Held held = tokens.get(name);
        if (held == null || Instant.now().isAfter(held.renewAt())) {
            JsonNode answer = grant.get();
            held = new Held(
                    answer.path("access_token").asText(),
                    Instant.now().plusSeconds(answer.path("expires_in").asLong() / 2));
            tokens.put(name, held);
        }
        return held.token();
    }

    private static String credentials(String clientId, String secret) {
        return "client_id=" + URLEncoder.encode(clientId, UTF_8) + "&client_secret=" + URLEncoder.encode(secret, UTF_8);
    }

    private static JsonNode post(String url, String form) {
        return json(HttpRequest.newBuilder(URI.create(url))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(form)));
    }

    private static JsonNode json(HttpRequest.Builder request) {
        HttpResponse<String> response = send(request);
        assertThat(response.statusCode())
                .as("Keycloak's answer from %s: %s", response.uri(), response.body())
                .isBetween(200, 299);
        try {
            return Json.read(response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) {
        try {
            return HTTP.send(request.timeout(Duration.ofSeconds(90)).build(), HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
