package dev.fieldgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Futures;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** An {@link Authenticator} in this process, called from an event loop as the doors call it. */
final class Callers implements AutoCloseable {
    static final Vertx VERTX =
            Vertx.vertx(new VertxOptions().setEventLoopPoolSize(2).setUseDaemonThread(true));

    final SimpleMeterRegistry meters = new SimpleMeterRegistry();
    final Authenticator authenticator;

    /** @param settings each {@code key=value}; a later one replaces an earlier one */
    Callers(String... settings) {
        authenticator = new Authenticator(VERTX, read(settings), new Caches(meters));
        authenticator.start();
    }

    static IdentitySettings read(String... settings) {
        Map<String, String> values = new HashMap<>();
        Arrays.stream(settings).map(line -> line.split("=", 2)).forEach(pair -> values.put(pair[0], pair[1]));
        SettingsReader reader = new SettingsReader(SettingsSource.of(values));
        IdentitySettings read = IdentitySettings.read(reader);
        reader.finish();
        return read;
    }

    static String basic(String id, String secret) {
        return "Basic " + Base64.getEncoder().encodeToString((id + ":" + secret).getBytes(UTF_8));
    }

    /** Every call also checks that the answer comes on the context that asked. */
    Future<Identity> send(MultiMap headers) {
        Promise<Identity> answer = Promise.promise();
        Context caller = ((io.vertx.core.impl.VertxInternal) VERTX).createEventLoopContext();
        caller.runOnContext(go -> authenticator.identify(headers).onComplete(result -> {
            if (caller.equals(Vertx.currentContext())) {
                answer.handle(result);
            } else {
                answer.fail(new IllegalStateException("completed on another context"));
            }
        }));
        return answer.future();
    }

    Future<Identity> send(String authorization) {
        return send(MultiMap.caseInsensitiveMultiMap().add("Authorization", authorization));
    }

    Identity identify(String authorization) {
        return Futures.await(send(authorization));
    }

    Refusal refusal(String authorization) {
        return refusal(send(authorization));
    }

    static Refusal refusal(Future<Identity> answer) {
        return org.assertj.core.api.Assertions.assertThatExceptionOfType(RefusedException.class)
                .isThrownBy(() -> Futures.await(answer))
                .actual()
                .refusal();
    }

    void assertUnauthenticated(String authorization, String reason) {
        Refusal refusal = refusal(authorization);
        assertThat(refusal.message()).contains(reason);
        assertThat(refusal.code()).isEqualTo(ErrorCode.UNAUTHENTICATED);
        assertThat(refusal.headers().get("WWW-Authenticate")).startsWith("Bearer ");
    }

    @Override
    public void close() {
        authenticator.close();
    }
}
