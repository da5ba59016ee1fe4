package dev.fieldgate.gateway;

import java.util.EnumSet;
import java.util.List;

/** The ways from a client to the upstream. */
enum Way {
    PROXY,
    WEBSOCKET,
    ENVOY_HTTP,
    ENVOY_GRPC,
    KONG_PLUGIN,
    KONG_OPA,
    TRAEFIK,
    APISIX;

    static List<Way> gateways() {
        return List.copyOf(EnumSet.range(ENVOY_HTTP, APISIX));
    }

    /** Those that run as programs here, and that can be told to remove any header. */
    static List<Way> programs() {
        return List.of(ENVOY_HTTP, ENVOY_GRPC, KONG_PLUGIN);
    }
}
