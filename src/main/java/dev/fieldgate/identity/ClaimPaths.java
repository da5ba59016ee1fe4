package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.settings.SettingsReader;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where an identity's parts are among the claims. A path is a claim's whole name, or names with dots between them. A
 * {@code *} stands for every member, whose name then goes in front of each value, as in {@code client:role}.
 */
public record ClaimPaths(List<String> subject, List<String> username, List<String> roles, List<String> scopes) {
    private static final List<String> CLIENT = List.of("azp", "client_id", "clientId");

    static ClaimPaths read(SettingsReader settings, String section, String roles, String username) {
        String prefix = section + ".claims.";
        return new ClaimPaths(
                settings.list(prefix + "subject", "sub", "Claim paths of `identity.subject`; the first found wins"),
                settings.list(
                        prefix + "username", username, "Claim paths of `identity.username`; the first found wins"),
                settings.list(
                        prefix + "roles",
                        roles,
                        "Claim paths of `identity.roles`; the name that a `*` matches goes in front, as `client:role`"),
                settings.list(
                        prefix + "scopes",
                        "scope,scp",
                        "Claim paths of `identity.scopes`: lists, or text with spaces between the scopes"));
    }

    public Identity identity(String issuer, ObjectNode claims, @Nullable Instant expiresAt) {
        List<String> scopeNames = values(claims, scopes)
                .flatMap(text -> Arrays.stream(text.split(" ", -1)))
                .filter(scope -> !scope.isEmpty())
                .distinct()
                .toList();
        return new Identity(
                true,
                issuer,
                first(claims, subject),
                first(claims, CLIENT),
                first(claims, username),
                values(claims, roles).distinct().toList(),
                scopeNames,
                claims,
                expiresAt,
                null);
    }

    private static @Nullable String first(JsonNode claims, List<String> paths) {
        return values(claims, paths).findFirst().orElse(null);
    }

    private static Stream<String> values(JsonNode claims, List<String> paths) {
        return paths.stream().flatMap(path -> at(claims, path));
    }

    private static Stream<String> at(JsonNode node, String path) {
        if (node.has(path)) {
            return texts(node.path(path));
        }
        int dot = path.indexOf('.');
        if (dot < 0) {
            return Stream.empty();
        }
        String name = path.substring(0, dot);
        String rest = path.substring(dot + 1);
        if (!name.equals("*")) {
            return at(node.path(name), rest);
        }
        return node.properties().stream()
                .flatMap(member -> at(member.getValue(), rest).map(value -> member.getKey() + ":" + value));
    }

    private static Stream<String> texts(JsonNode value) {
        return (value.isArray() ? value.valueStream() : Stream.of(value))
                .filter(item -> item.isTextual() || item.isIntegralNumber())
                .map(JsonNode::asText)
                .filter(text -> !text.isEmpty());
    }
}
