package dev.fieldgate.door.signin;

import io.vertx.core.http.HttpHeaders;
import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicInteger;
import io.vertx.core.Future;
import dev.fieldgate.work.Futures;
import io.vertx.core.http.HttpClosedException;
import dev.fieldgate.work.Lazy;
import java.util.List;
import java.util.Objects;
import io.vertx.core.Promise;
import dev.fieldgate.identity.SessionFault;
import dev.fieldgate.identity.SignInSettings;
import java.net.SocketException;
import java.util.stream.Stream;
import java.util.function.Supplier;
import dev.fieldgate.work.ThrottledLog;
import java.util.concurrent.TimeoutException;
import java.net.UnknownHostException;

import io.quarkus.arc.Arc;
import io.quarkus.oidc.OIDCException;
import io.quarkus.oidc.runtime.OidcAuthenticationMechanism;
import io.quarkus.oidc.runtime.OidcUtils;
import io.quarkus.security.AuthenticationRedirectException;
import io.quarkus.security.identity.IdentityProviderManager;
import io.smallrye.mutiny.Uni;
import io.vertx.ext.web.RoutingContext;

/** Drives quarkus-oidc's authorization code flow. Its futures never fail, and complete on the caller's context. */
final class CodeFlow {
    private static final Session ENDED = new Session.Failed(SessionFault.ENDED);

    private final int queueLength;
    private final AtomicInteger underWay = new AtomicInteger();
    private final ThrottledLog log = new ThrottledLog(CodeFlow.class);
    private final Lazy<OidcAuthenticationMechanism> mechanism = bean(OidcAuthenticationMechanism.class);
    private final Lazy<IdentityProviderManager> providers = bean(IdentityProviderManager.class);

    CodeFlow(int queueLength) {
        this.queueLength = queueLength;
    }

    /** Reads the session cookie and renews its tokens when due; on the callback, trades the code for a new session. */
    Future<Session> session(RoutingContext context) {
        context.put(OidcUtils.TENANT_ID_ATTRIBUTE, SignInSettings.TENANT);
        return run(() -> mechanism.get().authenticate(context, providers.get()).map(person -> {
            String token = context.get("access_token");
            return person == null || token == null ? ENDED : new Session.Active(token);
        }));
    }

    Future<Session> sessionOrLogin(RoutingContext context) {
        return session(context).compose(session -> session.equals(ENDED) ? login(context) : Future.succeededFuture(session));
    }

    private Future<Session> login(RoutingContext context) {
        return run(() -> mechanism.get().getChallenge(context).map(challenge -> challenge.status == 302
                ? new Session.Redirect(requireNonNull(challenge.getHeaders().get(HttpHeaders.LOCATION)))
                : ENDED));
    }

    private Future<Session> run(Supplier<Uni<Session>> step) {
        if (underWay.incrementAndGet() > queueLength) {
            underWay.decrementAndGet();
            return Future.succeededFuture(new Session.Failed(SessionFault.OVERLOADED));
        }
        Promise<Session> outcome = Promise.promise();
        Uni.createFrom().deferred(step::get).subscribe().with(outcome::complete, outcome::fail);
        return Futures.here(outcome.future().otherwise(this::explain).andThen(ended -> underWay.decrementAndGet()));
    }

    /** Other failures' messages may quote claims or the visitor's own text, so only these two kinds are logged. */
    private Session explain(Throwable failure) {
        if (failure instanceof AuthenticationRedirectException redirect) {
            return new Session.Redirect(redirect.getRedirectUri());
        }
        List<Throwable> causes = Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(10).toList();
        Throwable root = causes.get(causes.size() - 1);
        if (failure instanceof OIDCException || isNetworkFault(root)) {
            log.warn("Browser sign-in can't reach the issuer: " + root.getMessage());
            return new Session.Failed(SessionFault.UNAVAILABLE);
        }
        if (root instanceof OIDCException) {
            log.warn("The issuer refused a browser's sign-in or its renewal: %.300s".formatted(root.getMessage()));
        }
        return ENDED;
    }

    private static boolean isNetworkFault(Throwable cause) {
        return cause instanceof SocketException
                || cause instanceof UnknownHostException
                || cause instanceof javax.net.ssl.SSLException
                || cause instanceof TimeoutException
                || cause instanceof HttpClosedException;
    }

    /** Looked up on first use, since the proxy may listen before Quarkus has booted. */
    private static <T> Lazy<T> bean(Class<T> type) {
        return new Lazy<>(() -> Arc.requireContainer().select(type).get());
    }
}
