package dev.fieldgate.door.gateway;

import dev.fieldgate.settings.SettingsReader;

/** Where gateways call. These doors believe what their caller says of a request. */
public record GatewaySettings(boolean enabled, String host, int port, boolean grpc, int grpcPort) {
    public static GatewaySettings read(SettingsReader settings) {
        GatewaySettings gateway = new GatewaySettings(
                settings.flag("gateway.enabled", false, "Open the doors for Kong, Envoy, Traefik and APISIX"),
                settings.text(
                        "gateway.host",
                        "127.0.0.1",
                        "Their address. They believe their caller, so only the gateway may reach it"),
                settings.number(
                        "gateway.port",
                        9191,
                        1,
                        65_535,
                        "The port of `/authz/http`, `/authz/forward` and `/authz/kong`"),
                settings.flag("gateway.grpc", true, "With `gateway.enabled`, open Envoy's gRPC door too"),
                settings.number("gateway.grpc-port", 9192, 1, 65_535, "The port of that door"));
        if (gateway.enabled && gateway.grpc && gateway.port == gateway.grpcPort) {
            settings.problem("gateway.grpc-port", "must differ from gateway.port");
        }
        return gateway;
    }
}
