package dev.fieldgate.door.signin;

import dev.fieldgate.identity.SignInSettings;
import io.quarkus.oidc.runtime.OidcUtils;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds and removes quarkus-oidc's cookies, which neither the policy nor the upstream may see. */
final class SessionCookies {
    private static final String SESSION = OidcUtils.SESSION_COOKIE_NAME + "_" + SignInSettings.TENANT;
    private static final String STATE = OidcUtils.STATE_COOKIE_NAME + "_" + SignInSettings.TENANT;

    private SessionCookies() {}

    static boolean hasSession(MultiMap headers) {
        return cookies(headers).anyMatch(cookie -> cookie.startsWith(SESSION));
    }

    static void removeFrom(MultiMap headers) {
        if (!headers.contains(HttpHeaders.COOKIE) || cookies(headers).noneMatch(SessionCookies::isOurs)) {
            return;
        }
        String others = cookies(headers).filter(cookie -> !isOurs(cookie)).collect(Collectors.joining("; "));
        headers.remove(HttpHeaders.COOKIE);
        if (!others.isEmpty()) {
            headers.set(HttpHeaders.COOKIE, others);
        }
    }

    private static boolean isOurs(String cookie) {
        return cookie.startsWith(SESSION) || cookie.startsWith(STATE);
    }

    private static Stream<String> cookies(MultiMap headers) {
        return headers.getAll(HttpHeaders.COOKIE).stream()
                .flatMap(header -> Arrays.stream(header.split(";", -1)))
                .map(String::strip)
                .filter(cookie -> !cookie.isEmpty());
    }
}
