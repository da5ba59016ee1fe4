package dev.fieldgate.door.wire;

import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.settings.SettingsReader;
import io.smallrye.common.net.CidrAddress;
import io.smallrye.common.net.Inet;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Whose forwarding headers we believe. Anyone else's are only text that a client made up. */
public record TrustedProxies(List<CidrAddress> ranges) {
    private static final Pattern AUTHORITY = Pattern.compile("([\\w.-]+|\\[[0-9A-Fa-f:.]+])(?::(\\d{1,5}))?");
    private static final Pattern PORT = Pattern.compile("[1-9]\\d{0,4}");
    private static final int MAX_PORT = 65_535;

    /** Some load balancers, such as Azure's, write the client's port too. */
    private static final Pattern WITH_PORT = Pattern.compile("^\\[(.+)](?::\\d+)?$|^([\\d.]+):\\d+$");

    public static TrustedProxies read(SettingsReader settings) {
        List<CidrAddress> ranges = new ArrayList<>();
        for (String text : settings.list(
                "trusted-proxies", "Addresses or CIDR ranges whose `X-Forwarded-*` headers are believed")) {
            CidrAddress range = parse(text.contains("/") ? text : text + (text.contains(":") ? "/128" : "/32"));
            if (range == null) {
                settings.problem("trusted-proxies", text + " is neither an IP address nor a CIDR range");
            } else {
                ranges.add(range);
            }
        }
        return new TrustedProxies(ranges);
    }

    /** Describes a request that arrived here. */
    public HttpFacts describe(HttpServerRequest request) {
        MultiMap headers = request.headers();
        String peer =
                request.remoteAddress() == null ? "" : request.remoteAddress().hostAddress();
        boolean believed = !ranges.isEmpty() && trusts(peer);
        boolean tls = request.isSSL() || (believed && "https".equals(last(headers, "x-forwarded-proto")));
        String forwardedHost = believed ? last(headers, "x-forwarded-host") : null;
        Matcher authority = AUTHORITY.matcher(
                forwardedHost != null ? forwardedHost : Objects.requireNonNullElse(headers.get(HttpHeaders.HOST), ""));
        boolean named = authority.matches();
        String port = named ? authority.group(2) : null;
        if (port == null && believed) {
            port = last(headers, "x-forwarded-port");
        }
        return new HttpFacts(
                request.method().name(),
                tls ? "https" : "http",
                named ? authority.group(1) : "localhost",
                portOr(port, tls ? 443 : 80),
                Objects.requireNonNullElse(request.path(), ""),
                request.query(),
                headers,
                believed ? clientBehind(peer, headers.getAll("x-forwarded-for")) : peer,
                Map.of());
    }

    /**
     * Walks back from a peer that is believed, to the first address that is not a trusted proxy's.
     *
     * @param forwardedFor the values of {@code X-Forwarded-For}
     */
    public String clientBehind(String peer, List<String> forwardedFor) {
        String[] hops = String.join(",", forwardedFor).split(",", -1);
        String client = peer;
        for (int hop = hops.length - 1; hop >= 0; hop--) {
            String address = WITH_PORT.matcher(hops[hop].strip()).replaceFirst("$1$2");
            if (Inet.parseInetAddress(address) == null) {
                break;
            }
            client = address;
            if (!trusts(client)) {
                break;
            }
        }
        return client;
    }

    private static int portOr(@Nullable String text, int usual) {
        int port = text != null && PORT.matcher(text).matches() ? Integer.parseInt(text) : usual;
        return port <= MAX_PORT ? port : usual;
    }

    private boolean trusts(String address) {
        InetAddress parsed = Inet.parseInetAddress(address);
        return parsed != null && ranges.stream().anyMatch(range -> range.matches(parsed));
    }

    private static @Nullable String last(MultiMap headers, String name) {
        String all = String.join(",", headers.getAll(name));
        return all.isBlank() ? null : all.substring(all.lastIndexOf(',') + 1).strip();
    }

    private static @Nullable CidrAddress parse(String range) {
        try {
            return Inet.parseCidrAddress(range);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
