package dev.fieldgate.door.signin;

import dev.fieldgate.identity.IdentitySettings;
import dev.fieldgate.identity.SessionFault;
import dev.fieldgate.identity.SignInSettings;
import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Objects;

/**
 * Stands in front of the proxy. It sends a page visit without credentials to the issuer's login form, and afterwards
 * turns the session cookie into the bearer token that the gate checks like any other.
 */
public final class BrowserSignIn implements Handler<HttpServerRequest> {
    private final SignInSettings settings;
    private final Handler<HttpServerRequest> proxy;
    private final CodeFlow flow;
    private final Router router;

    private BrowserSignIn(Vertx vertx, SignInSettings settings, int queueLength, Handler<HttpServerRequest> proxy) {
        this.settings = settings;
        this.proxy = proxy;
        flow = new CodeFlow(queueLength, settings.issuer().timeout());
        router = Router.router(vertx);
        router.route().handler(this::route);
        // A request that the router can't read (no Host, say) gets the proxy's own answer, without its session.
        router.errorHandler(400, context -> forward(context.request()));
    }

    /** {@code proxy} itself when sign-in is off. */
    public static Handler<HttpServerRequest> around(
            Vertx vertx, IdentitySettings settings, Handler<HttpServerRequest> proxy) {
        SignInSettings signIn = settings.signIn();
        return signIn == null ? proxy : new BrowserSignIn(vertx, signIn, settings.queueLength(), proxy);
    }

    @Override
    public void handle(HttpServerRequest request) {
        if (request.decoderResult().isSuccess() && (needsSession(request) || isCallback(request))) {
            router.handle(request.pause());
        } else {
            SessionCookies.removeFrom(request.headers());
            proxy.handle(request);
        }
    }

    private void route(RoutingContext context) {
        HttpServerRequest request = context.request();
        // Shared caches know to keep out of a reply to Authorization, but not of one to a cookie.
        context.addHeadersEndHandler(end -> context.response().putHeader(HttpHeaders.CACHE_CONTROL, "no-store"));
        boolean trusted = RequestSite.isTrusted(request.method(), request.headers(), settings.trustedOrigins());
        if (isCallback(request)) {
            flow.session(context).onSuccess(session -> finishSignIn(request.resume(), session));
        } else if (isPageVisit(request)) {
            flow.sessionOrLogin(context).onSuccess(session -> visit(request, session, trusted));
        } else if (trusted) {
            flow.session(context).onSuccess(session -> forward(request, session));
        } else if (request.headers().contains(HttpHeaders.UPGRADE)) {
            // A browser can't leave cookies off a WebSocket, which may still bring a token in its first message.
            forward(request);
        } else {
            forward(request, new Session.Failed(SessionFault.OTHER_SITE));
        }
    }

    private void finishSignIn(HttpServerRequest request, Session session) {
        if (session instanceof Session.Redirect redirect) {
            Pages.redirect(request.response(), redirect.location());
        } else if (session instanceof Session.Failed failed) {
            Pages.failure(request.response(), failed.fault());
        } else {
            Pages.redirect(request.response(), settings.origin() + SignInSettings.PAGE);
        }
    }

    private void visit(HttpServerRequest request, Session session, boolean trusted) {
        String query = Objects.requireNonNullElse(request.query(), "");
        if (!(session instanceof Session.Active)) {
            finishSignIn(request.resume(), session);
        } else if (query.isEmpty()) {
            Pages.signedIn(request.resume().response(), settings.home());
        } else if (trusted) {
            forward(request, session);
        } else {
            Pages.confirm(request.resume().response(), query);
        }
    }

    private void forward(HttpServerRequest request, Session session) {
        SessionFault fault = session instanceof Session.Failed failed ? failed.fault() : SessionFault.ENDED;
        String credentials = session instanceof Session.Active active ? "Bearer " + active.token() : fault.header();
        request.headers().set(HttpHeaders.AUTHORIZATION, credentials);
        forward(request);
    }

    /** The body starts to flow only after the proxy's handler has returned, as with a request that was never paused. */
    private void forward(HttpServerRequest request) {
        if (request.response().closed()) {
            return;
        }
        SessionCookies.removeFrom(request.headers());
        proxy.handle(request.resume());
    }

    private static boolean needsSession(HttpServerRequest request) {
        return SignInSettings.PAGE.equals(request.path())
                && !request.headers().contains(HttpHeaders.AUTHORIZATION)
                && (isPageVisit(request) || SessionCookies.hasSession(request.headers()));
    }

    private static boolean isCallback(HttpServerRequest request) {
        return request.method().equals(HttpMethod.GET) && SignInSettings.CALLBACK.equals(request.path());
    }

    private static boolean isPageVisit(HttpServerRequest request) {
        String accept = Objects.requireNonNullElse(request.getHeader(HttpHeaders.ACCEPT), "");
        return request.method().equals(HttpMethod.GET)
                && accept.contains("text/html")
                && !request.headers().contains(HttpHeaders.UPGRADE);
    }
}
