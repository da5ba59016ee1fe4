# Envoy in front of a GraphQL server, asking Fieldgate over gRPC. Fieldgate runs with gateway.enabled.
static_resources:
  listeners:
    - address:
        socket_address: {address: 0.0.0.0, port_value: 8000}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: graphql
                # Without it, the caller chooses the policy's client_ip.
                use_remote_address: true
                route_config:
                  virtual_hosts:
                    - name: graphql
                      domains: ["*"]
                      routes:
                        # ext_authz sees no message of a WebSocket, so sockets go through Fieldgate's proxy.
                        - match:
                            path: /graphql
                            headers:
                              - name: upgrade
                                string_match: {exact: websocket, ignore_case: true}
                          route:
                            cluster: fieldgate_proxy
                            timeout: 0s
                            upgrade_configs: [{upgrade_type: websocket}]
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: {path: /graphql}
                          # A route's timeout covers the whole reply, and would cut a subscription short.
                          route: {cluster: upstream, timeout: 0s, idle_timeout: 30s}
                http_filters:
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      failure_mode_allow: false
                      status_on_error: {code: ServiceUnavailable}
                      with_request_body:
                        # As limits.body. A partial message would leave the rest of the body unchecked.
                        max_request_bytes: 2097152
                        allow_partial_message: false
                        pack_as_bytes: true
                      # Keeps repeated headers apart, and every byte of their values.
                      encode_raw_headers: true
                      grpc_service:
                        envoy_grpc: {cluster_name: fieldgate}
                        timeout: 10s
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: fieldgate
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http2_protocol_options: {}}
          common_http_protocol_options: {idle_timeout: 60s}
      load_assignment:
        cluster_name: fieldgate
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 9192}
    - name: fieldgate_proxy
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http_protocol_options: {}}
          common_http_protocol_options: {idle_timeout: 60s}
      load_assignment:
        cluster_name: fieldgate_proxy
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 8080}
    - name: upstream
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http_protocol_options: {}}
          common_http_protocol_options: {idle_timeout: 4s}
      load_assignment:
        cluster_name: upstream
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 4000}
