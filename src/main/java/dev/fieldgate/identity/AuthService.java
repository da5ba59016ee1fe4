package dev.fieldgate.identity;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.Fetch;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import java.util.List;

/** Asks a company's own validate-token URL who holds a token. */
final class AuthService {
    /** Some services answer 200 to everything, and give their verdict in one of these members. */
    private static final List<String> VERDICTS = List.of("active", "valid");

    private final AuthServiceSettings settings;
    private final String tokenHeader;
    private final Endpoint endpoint;
    private final Backchannel backchannel;

    AuthService(Vertx vertx, AuthServiceSettings settings, String tokenHeader, int queueLength) {
        this.settings = settings;
        this.tokenHeader = tokenHeader;
        endpoint = Endpoint.of(settings.url());
        backchannel = new Backchannel(vertx, settings.tls(), settings.timeout(), queueLength);
    }

    /** @param header the token header's whole value, which the service gets as the caller sent it */
    Future<Verified> ask(String header) {
        boolean post = settings.method() == AuthServiceSettings.Method.POST;
        RequestOptions request =
                endpoint.request(post ? HttpMethod.POST : HttpMethod.GET).putHeader(tokenHeader, header);
        return backchannel
                .send(endpoint, request, post ? Buffer.buffer() : null)
                .map(this::judge);
    }

    void close() {
        backchannel.close();
    }

    private Verified judge(Fetch.Answer answer) {
        if (answer.status() == 401 || answer.status() == 403) {
            throw rejected();
        }
        ObjectNode claims = backchannel.object(endpoint, answer);
        if (VERDICTS.stream()
                .anyMatch(name -> claims.has(name) && !claims.path(name).booleanValue())) {
            throw rejected();
        }
        Identity identity = settings.claims().identity(settings.issuer(), claims, Verified.checkTimes(claims, 0));
        if (identity.subject() == null) {
            throw backchannel.fault(endpoint, "its answer names nobody (auth-service.claims.subject)");
        }
        return Verified.briefly(identity, settings.cacheTime());
    }

    private static RefusedException rejected() {
        return Refusals.invalid("The auth service did not accept the token");
    }
}
