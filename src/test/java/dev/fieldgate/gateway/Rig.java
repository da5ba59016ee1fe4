package dev.fieldgate.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.clients.SocketUpstream;
import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import java.util.EnumMap;
import java.util.Map;

/** One sidecar with every door open, a gateway at each, and the upstreams behind them. */
final class Rig implements AutoCloseable {
    final RecordingUpstream upstream = new RecordingUpstream();
    final SocketUpstream sockets = new SocketUpstream();
    final int httpPort = Ports.free();
    final int grpcPort = Ports.free();
    final StandIns standIns = new StandIns(httpPort, upstream.port());
    final RunningSidecar sidecar;
    private final Map<Way, GatewayProcess> programs = new EnumMap<>(Way.class);

    Rig(SidecarSetup setup) {
        sidecar = setup.upstream(upstream.url())
                .set("upstream.websocket-url", sockets.url())
                .set("gateway.enabled", true)
                .set("gateway.port", httpPort)
                .set("gateway.grpc-port", grpcPort)
                .set("policy.headers", "x-user")
                .set("audit.inputs", true)
                .launch();
        Map<Integer, Integer> ports =
                Map.of(9191, httpPort, 9192, grpcPort, 8080, sidecar.port(), 4000, upstream.port());
        programs.put(Way.ENVOY_HTTP, GatewayProcess.envoy(setup.folder(), "http.yaml", ports));
        programs.put(Way.ENVOY_GRPC, GatewayProcess.envoy(setup.folder(), "grpc.yaml", ports));
        programs.put(Way.KONG_PLUGIN, GatewayProcess.kongPlugin(setup.folder(), httpPort, upstream.port()));
        programs.values().forEach(GatewayProcess::awaitListening);
        sidecar.awaitReady();
    }

    /** The upstream first forgets what it has received. */
    Reply send(Way way, Sent sent) {
        upstream.reset();
        return switch (way) {
            case KONG_OPA -> standIns.kongOpa(sent);
            case TRAEFIK -> standIns.traefik(sent);
            case APISIX -> standIns.apisix(sent);
            default -> sent.to(port(way));
        };
    }

    int port(Way way) {
        return programs.containsKey(way) ? programs.get(way).port() : sidecar.port();
    }

    void assertRefused(Reply reply, int status, String code, String message) {
        assertThat(reply.status()).as(reply.body()).isEqualTo(status);
        assertThat(reply.code()).isEqualTo(code);
        assertThat(reply.message()).contains(message);
        assertThat(upstream.received()).isEmpty();
    }

    /** The policy's input for the one request that has reached the upstream. */
    JsonNode input() {
        return sidecar.audit(upstream.only().headers().get("x-decision-id"))
                .get(0)
                .path("input");
    }

    @Override
    public void close() {
        programs.values().forEach(GatewayProcess::close);
        upstream.close();
        sockets.close();
        sidecar.close();
    }
}
