package dev.fieldgate.door.signin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.Reply;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** As much of a browser as signing in takes: one host's cookies, redirects, and Keycloak's login form. */
final class CookieBrowser {
    private static final Pattern FORM = Pattern.compile("<form[^>]* action=\"([^\"]+)\"");

    final Map<String, String> cookies = new LinkedHashMap<>();
    final List<String> setCookies = new ArrayList<>();

    /** @param headers names and values, in turn */
    Reply send(HttpRequest.Builder request, String... headers) {
        if (headers.length > 0) {
            request.headers(headers);
        }
        if (!cookies.isEmpty()) {
            request.header("cookie", cookieHeader());
        }
        Reply reply = Reply.to(request);
        reply.headers().allValues("set-cookie").forEach(this::keep);
        return reply;
    }

    String cookieHeader() {
        return cookies.entrySet().stream().map(Object::toString).collect(Collectors.joining("; "));
    }

    Reply visit(String url, String... headers) {
        return send(HttpRequest.newBuilder(URI.create(url)).header("accept", "text/html,*/*;q=0.8"), headers);
    }

    /** Fills in the form at this address, and gives the callback to which Keycloak then sends the browser. */
    String logIn(String url) {
        Matcher form = FORM.matcher(visit(url).body());
        assertThat(form.find()).as("Keycloak shows its login form").isTrue();
        return send(HttpRequest.newBuilder(URI.create(form.group(1).replace("&amp;", "&")))
                        .header("content-type", "application/x-www-form-urlencoded")
                        .POST(HttpRequest.BodyPublishers.ofString("username=tester&password=password")))
                .header("location");
    }

    /** Goes all the way round, and gives the address at which the browser ends. */
    String signIn(String url) {
        return visit(logIn(visit(url).header("location"))).header("location");
    }

    private void keep(String setCookie) {
        setCookies.add(setCookie);
        String[] pair = setCookie.split(";", 2)[0].split("=", 2);
        if (setCookie.contains("Max-Age=0")) {
            cookies.remove(pair[0]);
        } else {
            cookies.put(pair[0], pair[1]);
        }
    }
}
