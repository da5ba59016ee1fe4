package dev.fieldgate.identity;

import com.github.benmanes.caffeine.cache.Cache;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The identity stage: turns a request's credentials into an {@link Identity}, or refuses. */
public final class Authenticator implements AutoCloseable {
    /** A tree of JSON nodes takes several times the room of its text. */
    private static final int BYTES_PER_CLAIM_CHARACTER = 6;

    private static final Future<Identity> ANONYMOUS = Future.succeededFuture(Identity.ANONYMOUS);

    private final IdentitySettings settings;
    private final Map<String, Issuer> issuers = new HashMap<>();
    private final @Nullable Issuer basicIssuer;
    private final @Nullable Issuer opaqueIssuer;
    private final @Nullable AuthService authService;
    private final Cache<String, Verified> known;
    private final Map<String, WaitingRoom<Verified>> rooms = new ConcurrentHashMap<>();

    /** @throws SetupException if a file of keys or certificates can't be used */
    public Authenticator(Vertx vertx, IdentitySettings settings, Caches caches) {
        this.settings = settings;
        settings.issuers()
                .forEach(issuer -> issuers.put(issuer.issuer(), new Issuer(vertx, issuer, settings.queueLength())));
        basicIssuer = issuerThat(IssuerSettings::basic);
        opaqueIssuer = issuerThat(IssuerSettings::takesOpaqueTokens);
        AuthServiceSettings service = settings.authService();
        authService = service == null
                ? null
                : new AuthService(vertx, service, settings.tokenHeader(), settings.queueLength());
        known = caches.create("identities", settings.cacheBytes(), Authenticator::bytesOf, Authenticator::lifetime);
    }

    /** Returns at once; keys are fetched in the background until they come. */
    public void start() {
        issuers.values().forEach(Issuer::start);
    }

    /** Whether every issuer's keys are here. It stays true while an issuer is down, since known keys keep working. */
    public boolean ready() {
        return issuers.values().stream().allMatch(Issuer::ready);
    }

    /**
     * Completes on the caller's context. Fails with a {@link RefusedException}: {@code UNAUTHENTICATED},
     * {@code IDENTITY_UNAVAILABLE} or {@code OVERLOADED}.
     */
    public Future<Identity> identify(MultiMap headers) {
        List<String> values = headers.getAll(settings.tokenHeader());
        if (values.isEmpty()) {
            return settings.anonymous() ? ANONYMOUS : Future.failedFuture(noCredentials());
        }
        if (values.size() > 1) {
            return Future.failedFuture(Refusals.invalid("Send the " + settings.tokenHeader() + " header only once"));
        }
        String header = values.get(0);
        Verified cached = known.getIfPresent(header);
        if (cached != null && cached.holds()) {
            return Future.succeededFuture(cached.identity());
        }
        return Futures.attempt(() -> verify(header)).map(Verified::identity);
    }

    @Override
    public void close() {
        issuers.values().forEach(Issuer::close);
        if (authService != null) {
            authService.close();
        }
    }

    private Future<Verified> verify(String header) {
        Credentials credentials = Credentials.parse(header);
        if (credentials.scheme() == Credentials.Scheme.BASIC) {
            return exchange(header, credentials.value());
        }
        boolean needsScheme = settings.tokenHeader().equals(IdentitySettings.AUTHORIZATION) && authService == null;
        if (needsScheme && credentials.scheme() == Credentials.Scheme.NONE) {
            throw Refusals.missing("The authorization header must read: Bearer, a space, and the token");
        }
        Jwt jwt = Jwt.parse(credentials.value());
        Issuer issuer = jwt == null
                ? opaqueIssuer
                : issuers.get(jwt.claims().path("iss").textValue());
        if (credentials.scheme() == Credentials.Scheme.OTHER && (issuer != null || authService == null)) {
            throw Refusals.missing("The credentials' scheme is not supported; send a Bearer token");
        }
        if (issuer != null) {
            Supplier<Future<Verified>> check = () -> issuer.verify(credentials.value(), jwt);
            boolean local = jwt != null && !issuer.settings().introspectsJwts();
            return local
                    ? remember(header, check.get())
                    : askOnce(issuer.settings().section(), header, check);
        }
        AuthService service = authService;
        if (service != null) {
            return askOnce("auth-service", header, () -> service.ask(header));
        }
        throw jwt == null
                ? Refusals.invalid("The token is not a JWT")
                : Refusals.otherIssuer(jwt.claims(), issuers.keySet());
    }

    private Future<Verified> exchange(String header, String credentials) {
        Issuer issuer = basicIssuer;
        if (issuer == null) {
            throw Refusals.missing("Basic credentials are not accepted here (oidc.basic); send a Bearer token");
        }
        return askOnce("basic", header, () -> issuer.exchange(credentials));
    }

    /**
     * Requests with the same credentials share one call. Each endpoint has its own queue, so one that hangs holds up
     * nobody else. The second look at the cache catches a call that ended since the first.
     */
    private Future<Verified> askOnce(String endpoint, String header, Supplier<Future<Verified>> call) {
        WaitingRoom<Verified> room = rooms.computeIfAbsent(endpoint, name -> new WaitingRoom<>(settings.queueLength()));
        return room.share(header, () -> {
            Verified cached = known.asMap().get(header);
            return cached != null && cached.holds() ? Future.succeededFuture(cached) : remember(header, call.get());
        });
    }

    private Future<Verified> remember(String header, Future<Verified> check) {
        return check.map(verified -> {
            known.put(header, verified);
            return verified;
        });
    }

    private RefusedException noCredentials() {
        return Refusals.missing(
                "The request has no credentials; send a token in the " + settings.tokenHeader() + " header");
    }

    private @Nullable Issuer issuerThat(Predicate<IssuerSettings> test) {
        return issuers.values().stream()
                .filter(issuer -> test.test(issuer.settings()))
                .findAny()
                .orElse(null);
    }

    private static long bytesOf(String header, Verified verified) {
        Identity identity = verified.identity();
        return header.length()
                + Objects.requireNonNullElse(identity.exchangedToken(), "").length()
                + (long) BYTES_PER_CLAIM_CHARACTER * Json.bytes(identity.claims()).length;
    }

    private static Duration lifetime(String header, Verified verified) {
        return Duration.ofMillis(Math.max(0, verified.untilMillis() - System.currentTimeMillis()));
    }
}
