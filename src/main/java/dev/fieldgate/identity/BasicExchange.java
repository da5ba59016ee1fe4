package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.Fetch;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.Base64;
import java.util.function.Function;

/** Trades a client's id and secret for an access token, with the client-credentials grant. */
final class BasicExchange {
    /** A token is replaced a little early, so that it doesn't expire on its way to the upstream. */
    private static final long MAX_MARGIN_MILLIS = 10_000;

    private final Backchannel backchannel;

    BasicExchange(Vertx vertx, IssuerSettings issuer, int queueLength) {
        backchannel = new Backchannel(vertx, issuer.tls(), issuer.timeout(), queueLength);
    }

    /** @param verifier the token is checked like any that a caller brings */
    Future<Verified> exchange(Endpoint endpoint, String credentials, Function<String, Future<Verified>> verifier) {
        String[] client = decode(credentials);
        return backchannel
                .post(endpoint, client[0], client[1], "grant_type=client_credentials")
                .map(answer -> tokenIn(endpoint, answer))
                .compose(token -> verifier.apply(token).map(verified -> carrying(token, verified)));
    }

    void close() {
        backchannel.close();
    }

    private static String[] decode(String credentials) {
        String[] client;
        try {
            client = new String(Base64.getDecoder().decode(credentials), UTF_8).split(":", 2);
        } catch (IllegalArgumentException e) {
            throw Refusals.missing("The Basic credentials are not Base64");
        }
        if (client.length != 2 || client[0].isEmpty() || client[1].isEmpty()) {
            throw Refusals.missing("The Basic credentials must be a client's id, a colon and its secret");
        }
        return client;
    }

    private String tokenIn(Endpoint endpoint, Fetch.Answer answer) {
        if (answer.status() == 400 || answer.status() == 401) {
            throw Refusals.missing("The identity provider did not accept the client's id and secret");
        }
        String token = backchannel.object(endpoint, answer).path("access_token").textValue();
        if (token == null || !Credentials.isToken(token)) {
            throw backchannel.fault(endpoint, "its answer has no usable access_token");
        }
        return token;
    }

    private static Verified carrying(String token, Verified verified) {
        Identity bearer = verified.identity();
        Identity exchanged = new Identity(
                true,
                bearer.issuer(),
                bearer.subject(),
                bearer.client(),
                bearer.username(),
                bearer.roles(),
                bearer.scopes(),
                bearer.claims(),
                bearer.expiresAt(),
                token);
        long margin = Math.min(MAX_MARGIN_MILLIS, (verified.untilMillis() - System.currentTimeMillis()) / 10);
        return new Verified(exchanged, verified.untilMillis() - Math.max(0, margin), verified.key());
    }
}
