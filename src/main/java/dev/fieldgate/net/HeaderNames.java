package dev.fieldgate.net;

import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Which HTTP headers belong to one hop, and what may stand in a header. */
public final class HeaderNames {
    private static final Pattern TOKEN = Pattern.compile("[!#$%&'*+.^_`|~0-9A-Za-z-]+");
    private static final Set<String> HOP_BY_HOP = Set.of(
            "connection",
            "keep-alive",
            "proxy-authenticate",
            "proxy-authorization",
            "proxy-connection",
            "te",
            "trailer",
            "transfer-encoding",
            "upgrade",
            "http2-settings");
    private static final Set<String> ABOUT_THE_BODY =
            Set.of("host", "expect", "content-length", "content-type", "content-encoding");

    private HeaderNames() {}

    public static boolean isValid(String name) {
        return TOKEN.matcher(name).matches();
    }

    /** @param name in lower case */
    public static boolean isHopByHop(String name) {
        return HOP_BY_HOP.contains(name);
    }

    /** Whether only whoever writes a message may set this lower-case header. */
    public static boolean isFraming(String name) {
        return isHopByHop(name) || ABOUT_THE_BODY.contains(name);
    }

    /** The name as CGI-style servers see it, for whom {@code X_User} is {@code X-User}. */
    public static String fold(String name) {
        return name.toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Removes the headers that {@code Connection} marks as being for this hop only. */
    public static void removeListedInConnection(MultiMap headers) {
        String first = headers.get(HttpHeaders.CONNECTION);
        if (first == null) {
            return;
        }
        for (String listed :
                String.join(",", headers.getAll(HttpHeaders.CONNECTION)).split(",", -1)) {
            String name = listed.strip().toLowerCase(Locale.ROOT);
            if (!isFraming(name)) {
                headers.remove(name);
            }
        }
    }
}
