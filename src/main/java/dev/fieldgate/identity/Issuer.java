package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** One issuer: keeps its keys and endpoints current, and checks the credentials that belong to it. */
final class Issuer {
    private static final Logger LOG = Logger.getLogger(Issuer.class);

    private final Vertx vertx;
    private final IssuerSettings settings;
    private final Backchannel backchannel;
    private final Discovery discovery;
    private final KeyRing keys;
    private final Refresher refresher;
    private final WaitingRoom<Void> refreshes;
    private final @Nullable Introspection introspection;
    private final BasicExchange basic;
    private volatile boolean rediscover = true;

    Issuer(Vertx vertx, IssuerSettings settings, int queueLength) {
        this.vertx = vertx;
        this.settings = settings;
        keys = new KeyRing(settings);
        // Its own connections, so that a flood of exchanges or introspections can't hold up a key rotation.
        backchannel = new Backchannel(vertx, settings.tls(), settings.timeout(), queueLength);
        discovery = new Discovery(settings, backchannel);
        refresher = new Refresher(vertx, settings.keysRefresh(), this::refresh);
        refreshes = new WaitingRoom<>(queueLength);
        IntrospectionSettings asking = settings.introspection();
        introspection = asking == null ? null : new Introspection(vertx, settings, asking, queueLength);
        basic = new BasicExchange(vertx, settings, queueLength);
    }

    IssuerSettings settings() {
        return settings;
    }

    void start() {
        if (settings.audiences().isEmpty()) {
            LOG.warnf(
                    "%s.audience is `any`: every token of %s is accepted, also one meant for another API",
                    settings.section(), settings.issuer());
        }
        if (settings.needsDiscovery() || settings.needsPublishedKeys()) {
            refresher.soon();
        }
    }

    boolean ready() {
        return discovery.isDone() && !(settings.needsPublishedKeys() && keys.isEmpty());
    }

    /** @param jwt the token taken apart, or null if it is opaque */
    Future<Verified> verify(String token, @Nullable Jwt jwt) {
        if (jwt != null && !settings.introspectsJwts()) {
            return verifyHere(jwt);
        }
        if (introspection == null || (jwt == null && !settings.takesOpaqueTokens())) {
            throw Refusals.invalid("The token is not a JWT");
        }
        Introspection asking = introspection;
        return endpoint(Discovery.INTROSPECTION).compose(endpoint -> asking.ask(endpoint, token, jwt));
    }

    /** @param credentials what follows {@code Basic} in the header */
    Future<Verified> exchange(String credentials) {
        return endpoint(Discovery.TOKEN)
                .compose(endpoint -> basic.exchange(endpoint, credentials, token -> verify(token, Jwt.parse(token))));
    }

    void close() {
        refresher.close();
        backchannel.close();
        basic.close();
        if (introspection != null) {
            introspection.close();
        }
    }

    private Future<Verified> verifyHere(Jwt token) {
        keys.checkForm(token);
        Verified verified = keys.verify(token);
        if (verified != null) {
            return Future.succeededFuture(verified);
        }
        return refreshes.await(refresher::soon).map(refreshed -> {
            Verified withNewKeys = keys.verify(token);
            if (withNewKeys == null) {
                throw Refusals.invalid("The token is not signed by any of its issuer's keys");
            }
            return withNewKeys;
        });
    }

    private Future<Endpoint> endpoint(String name) {
        Future<Void> discovered = discovery.isDone() ? Future.succeededFuture() : refreshes.await(refresher::soon);
        return discovered.map(done -> discovery.endpoint(name));
    }

    /** After a failure the discovery document is read again, since the keys may have moved. */
    private Future<Void> refresh() {
        if (!settings.needsPublishedKeys()) {
            return discovery.read();
        }
        Future<Void> discovered = rediscover ? discovery.read() : Future.succeededFuture();
        return discovered
                .transform(result -> fetchKeys(discovery.endpoint(Discovery.KEYS)))
                .andThen(result -> rediscover = result.failed());
    }

    private Future<Void> fetchKeys(Endpoint endpoint) {
        return backchannel.get(endpoint).compose(jwks -> vertx.executeBlocking(() -> adopt(endpoint, jwks), false));
    }

    private @Nullable Void adopt(Endpoint endpoint, JsonNode jwks) {
        try {
            keys.replace(PublicKeys.ofJwks(jwks));
        } catch (IOException | RuntimeException e) {
            throw backchannel.fault(endpoint, String.valueOf(e.getMessage()));
        }
        if (keys.isEmpty()) {
            throw backchannel.fault(endpoint, "it lists no signing key that is RSA of 2048 bits or more, EC or EdDSA");
        }
        return null;
    }
}
