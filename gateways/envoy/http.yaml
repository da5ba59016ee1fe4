# Envoy in front of a GraphQL server, asking Fieldgate over HTTP. Fieldgate runs with gateway.enabled.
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
                # Envoy takes a 5xx from Fieldgate for a fault of the check, and throws its body away.
                local_reply_config:
                  mappers:
                    - filter:
                        and_filter:
                          filters:
                            - response_flag_filter: {flags: [UAEX]}
                            - status_code_filter:
                                comparison: {op: EQ, value: {default_value: 503, runtime_key: fieldgate.undecided}}
                      body:
                        inline_string: '{"errors":[{"message":"The request could not be authorized","extensions":{"code":"POLICY_UNAVAILABLE"}}]}'
                      body_format_override:
                        content_type: application/json
                        text_format_source: {inline_string: "%LOCAL_REPLY_BODY%"}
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
                      # The policy must see every header that the upstream gets.
                      allowed_headers:
                        patterns: [{safe_regex: {regex: ".*"}}]
                      http_service:
                        server_uri: {uri: "http://fieldgate", cluster: fieldgate, timeout: 10s}
                        path_prefix: /authz/http
                        authorization_response:
                          # Must match every name in policy.headers, or the caller's own value reaches the upstream.
                          allowed_upstream_headers:
                            patterns: [{exact: authorization}, {prefix: x-}]
                          allowed_client_headers_on_success:
                            patterns: [{exact: x-decision-id}, {prefix: ratelimit-}]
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
          explicit_http_config: {http_protocol_options: {}}
          common_http_protocol_options: {idle_timeout: 60s}
      load_assignment:
        cluster_name: fieldgate
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: 127.0.0.1, port_value: 9191}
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
