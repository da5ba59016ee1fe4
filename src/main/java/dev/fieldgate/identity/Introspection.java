package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.net.Endpoint;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks an issuer whether a token is active, and whose it is (RFC 7662). */
final class Introspection {
    private final IssuerSettings issuer;
    private final IntrospectionSettings settings;
    private final Backchannel backchannel;

    Introspection(Vertx vertx, IssuerSettings issuer, IntrospectionSettings settings, int queueLength) {
        this.issuer = issuer;
        this.settings = settings;
        backchannel = new Backchannel(vertx, issuer.tls(), issuer.timeout(), queueLength);
    }

    Future<Verified> ask(Endpoint endpoint, String token, @Nullable Jwt jwt) {
        String form = "token_type_hint=access_token&token=" + URLEncoder.encode(token, UTF_8);
        return backchannel
                .post(endpoint, settings.clientId(), settings.clientSecret().value(), form)
                .map(answer -> judge(endpoint, backchannel.object(endpoint, answer), jwt));
    }

    void close() {
        backchannel.close();
    }

    private Verified judge(Endpoint endpoint, ObjectNode claims, @Nullable Jwt jwt) {
        if (!claims.path("active").isBoolean()) {
            throw backchannel.fault(endpoint, "its answer has no boolean `active`");
        }
        if (!claims.path("active").booleanValue()) {
            throw Refusals.invalid("The token is not active: it is unknown, expired, revoked or meant for another API");
        }
        if (claims.has("iss") && !issuer.issuer().equals(claims.path("iss").textValue())) {
            throw Refusals.otherIssuer(claims, List.of(issuer.issuer()));
        }
        issuer.tokenType().check(jwt == null ? null : jwt.header(), claims);
        if (!issuer.audiences().isEmpty() && !namesOurAudience(claims.path("aud"))) {
            throw Refusals.otherAudience(claims, issuer.audiences());
        }
        Instant end = Verified.checkTimes(claims, issuer.clockSkewSeconds());
        return Verified.briefly(issuer.claims().identity(issuer.issuer(), claims, end), settings.cacheTime());
    }

    private boolean namesOurAudience(JsonNode audience) {
        return (audience.isArray() ? audience.valueStream() : Stream.of(audience))
                .anyMatch(name -> name.isTextual() && issuer.audiences().contains(name.textValue()));
    }
}
