package dev.fieldgate.door.signin;

import dev.fieldgate.error.Text;
import dev.fieldgate.identity.SessionFault;
import dev.fieldgate.identity.SignInSettings;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Lazy;
import dev.fieldgate.work.ThrottledLog;
import io.quarkus.arc.Arc;
import io.quarkus.oidc.OIDCException;
import io.quarkus.oidc.runtime.OidcAuthenticationMechanism;
import io.quarkus.oidc.runtime.OidcUtils;
import io.quarkus.security.AuthenticationRedirectException;
import io.quarkus.security.identity.IdentityProviderManager;
import io.smallrye.mutiny.CompositeException;
import io.smallrye.mutiny.Uni;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.ext.web.RoutingContext;
import java.net.SocketException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Drives quarkus-oidc's authorization code flow. Its futures never fail, and complete on the caller's context. */
final class CodeFlow {
    private static final int MAX_CAUSES = 10;
    private static final Session ENDED = new Session.Failed(SessionFault.ENDED);

    private final int queueLength;
    private final Duration timeout;
    private final AtomicInteger underWay = new AtomicInteger();
    private final ThrottledLog log = new ThrottledLog(CodeFlow.class);
    private final Lazy<OidcAuthenticationMechanism> mechanism = bean(OidcAuthenticationMechanism.class);
    private final Lazy<IdentityProviderManager> providers = bean(IdentityProviderManager.class);

    CodeFlow(int queueLength, Duration timeout) {
        this.timeout = timeout;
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
        return session(context)
                .compose(session -> session.equals(ENDED) ? login(context) : Future.succeededFuture(session));
    }

    private Future<Session> login(RoutingContext context) {
        return run(() -> mechanism
                .get()
                .getChallenge(context)
                .map(challenge -> challenge.status == 302
                        ? new Session.Redirect(
                                challenge.getHeaders().values().iterator().next())
                        : ENDED));
    }

    private Future<Session> run(Supplier<Uni<Session>> step) {
        if (underWay.incrementAndGet() > queueLength) {
            underWay.decrementAndGet();
            return Future.succeededFuture(new Session.Failed(SessionFault.OVERLOADED));
        }
        Promise<Session> outcome = Promise.promise();
        Uni.createFrom().deferred(step::get).subscribe().with(outcome::complete, outcome::fail);
        // quarkus-oidc waits for an answer without end. The place stays taken until it stops, which bounds its queue.
        return Futures.here(outcome.future().andThen(ended -> underWay.decrementAndGet()))
                .timeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
                .otherwise(this::explain);
    }

    /** Only the issuer's faults are logged: other failures' messages may quote claims or the visitor's own text. */
    private Session explain(Throwable failure) {
        if (failure instanceof AuthenticationRedirectException redirect) {
            return new Session.Redirect(redirect.getRedirectUri());
        }
        String fault = Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .map(CodeFlow::faultOfIssuer)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        if (fault == null) {
            return ENDED;
        }
        log.warn("Browser sign-in can't use the issuer: " + Text.shorten(fault, 300));
        return new Session.Failed(SessionFault.UNAVAILABLE);
    }

    private static @Nullable String faultOfIssuer(Throwable cause) {
        String message = String.valueOf(cause.getMessage());
        if (cause instanceof OIDCException) {
            // The issuer's way of saying that a code or a session is over.
            return message.contains("invalid_grant") ? null : message;
        }
        if (cause instanceof TimeoutException) {
            return "no answer in time";
        }
        // quarkus-oidc replaces a failed token request by its cause, and trips where there is none.
        boolean lostCause = cause instanceof CompositeException || cause instanceof NullPointerException;
        boolean network = cause instanceof SocketException || cause instanceof CertificateException;
        return lostCause || network ? "the request to its token endpoint failed" : null;
    }

    /** Looked up on first use, since the proxy may listen before Quarkus has booted. */
    private static <T> Lazy<T> bean(Class<T> type) {
        return new Lazy<>(() -> Arc.requireContainer().select(type).get());
    }
}
