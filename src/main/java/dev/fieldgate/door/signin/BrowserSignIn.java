package dev.fieldgate.door.signin;

import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import dev.fieldgate.identity.IdentitySettings;
import io.vertx.core.Vertx;

/** Lets a person sign in with a browser, in front of the proxy. */
public final class BrowserSignIn {
    private BrowserSignIn() {}

    /** {@code proxy} itself when sign-in is off. */
    public static Handler<HttpServerRequest> around(
            Vertx vertx, IdentitySettings settings, Handler<HttpServerRequest> proxy) {
        return proxy;
    }
}
