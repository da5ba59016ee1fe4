package dev.fieldgate.identity;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.net.Endpoint;
import io.vertx.core.Future;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The endpoints that an issuer's discovery document names, kept from the last good reading. */
final class Discovery {
    static final String KEYS = "jwks_uri";
    static final String TOKEN = "token_endpoint";
    static final String INTROSPECTION = "introspection_endpoint";

    private final IssuerSettings issuer;
    private final Backchannel backchannel;
    private final Map<String, Endpoint> configured = new HashMap<>();
    private final List<String> wanted = new ArrayList<>();
    private volatile @Nullable Map<String, Endpoint> endpoints;

    Discovery(IssuerSettings issuer, Backchannel backchannel) {
        this.issuer = issuer;
        this.backchannel = backchannel;
        if (issuer.needsPublishedKeys()) {
            want(KEYS, issuer.jwksUrl());
        }
        if (issuer.basic()) {
            want(TOKEN, null);
        }
        if (issuer.introspection() != null) {
            want(INTROSPECTION, issuer.introspection().url());
        }
        endpoints = wanted.isEmpty() ? configured : null;
    }

    boolean isDone() {
        return endpoints != null;
    }

    /** Refuses with {@code IDENTITY_UNAVAILABLE} until the document has been read. */
    Endpoint endpoint(String name) {
        Map<String, Endpoint> known = endpoints;
        if (known == null) {
            throw Refusals.unavailable();
        }
        return requireNonNull(known.get(name));
    }

    Future<Void> read() {
        if (wanted.isEmpty()) {
            return Future.succeededFuture();
        }
        Endpoint source = Endpoint.of(issuer.discoveryDocument());
        return backchannel.get(source).map(document -> {
            checkIssuer(source, document);
            Map<String, Endpoint> found = new HashMap<>(configured);
            wanted.forEach(name -> found.put(name, named(source, document, name)));
            endpoints = found;
            return null;
        });
    }

    private void want(String name, @Nullable URI url) {
        if (url == null) {
            wanted.add(name);
        } else {
            configured.put(name, Endpoint.of(url));
        }
    }

    /** Under an inner address Keycloak calls itself by that address, while its keys are the same. */
    private void checkIssuer(Endpoint source, JsonNode document) {
        String named = document.path("issuer").asText();
        if (issuer.discoveryUrl() == null && !named.equals(issuer.issuer())) {
            throw backchannel.fault(
                    source,
                    "it calls itself \"%.200s\", which %s.issuer must match exactly"
                            .formatted(named, issuer.section()));
        }
    }

    private Endpoint named(Endpoint source, JsonNode document, String name) {
        String url = document.path(name).asText();
        if (!url.matches((source.tls() ? "https" : "https?") + "://[^/?#@]+([/?].*)?")) {
            throw backchannel.fault(
                    source, "its " + name + " is missing or no " + (source.tls() ? "https " : "") + "URL");
        }
        try {
            return Endpoint.of(URI.create(url));
        } catch (IllegalArgumentException e) {
            throw backchannel.fault(source, "its " + name + " is not a valid URL");
        }
    }
}
