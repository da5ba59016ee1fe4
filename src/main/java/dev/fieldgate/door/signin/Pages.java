package dev.fieldgate.door.signin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.identity.SessionFault;
import dev.fieldgate.identity.SignInSettings;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import java.net.URI;
import java.net.URLDecoder;
import org.jspecify.annotations.Nullable;

/** The few pages that a person sees while signing in. */
final class Pages {
    private Pages() {}

    static void redirect(HttpServerResponse response, String location) {
        response.setStatusCode(302).putHeader(HttpHeaders.LOCATION, location).end();
    }

    static void signedIn(HttpServerResponse response, @Nullable URI home) {
        if (home != null) {
            redirect(response, home.toASCIIString());
        } else {
            send(response, 200, "You are signed in", "<p>This site's pages can now send operations as you.</p>");
        }
    }

    /** Following this page's link is a request from our own origin, which no other site can make or frame. */
    static void confirm(HttpServerResponse response, String query) {
        String body = """
                <p>This address holds a GraphQL operation, and it may have come from another site. Nothing has run yet.</p>
                <pre>%s</pre>
                <p><a href="?%s">Run it as me</a></p>""";
        send(response, 403, "Run this operation?", body.formatted(escape(readable(query)), escape(query)));
    }

    static void failure(HttpServerResponse response, SessionFault fault) {
        String again = "<p><a href=\"" + SignInSettings.PAGE + "\">Try again</a></p>";
        if (fault == SessionFault.UNAVAILABLE || fault == SessionFault.OVERLOADED) {
            send(response, 503, "Sign-in is not available", "<p>The identity provider is not answering.</p>" + again);
        } else {
            response.putHeader("WWW-Authenticate", "Bearer realm=\"fieldgate\"");
            send(
                    response,
                    401,
                    "Sign-in failed",
                    "<p>It was refused, took too long, or began in another browser.</p>" + again);
        }
    }

    private static void send(HttpServerResponse response, int status, String title, String body) {
        response.setStatusCode(status)
                .putHeader(HttpHeaders.CONTENT_TYPE, "text/html; charset=utf-8")
                .putHeader("Content-Security-Policy", "default-src 'none'; base-uri 'none'; frame-ancestors 'none'")
                .putHeader("Referrer-Policy", "same-origin")
                .end("<!doctype html>\n<html lang=\"en\">\n<title>%1$s</title>\n<h1>%1$s</h1>\n%2$s\n</html>\n"
                        .formatted(title, body));
    }

    private static String readable(String query) {
        try {
            return URLDecoder.decode(query.replace('&', '\n'), UTF_8);
        } catch (IllegalArgumentException e) {
            return query;
        }
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;");
    }
}
