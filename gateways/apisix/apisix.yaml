# For APISIX in standalone mode.
routes:
  - id: graphql
    uri: /graphql
    upstream:
      type: roundrobin
      retries: 0
      nodes: {"frankfurter:4000": 1}
    plugins:
      forward-auth:
        uri: http://fieldgate:9191/authz/forward
        # Only a POST carries the body.
        request_method: POST
        timeout: 10000
        status_on_error: 503
        allow_degradation: false
        # Fieldgate sees only these. Add those that your policy reads, and the underscore spellings of policy.headers.
        request_headers:
          - authorization
          - accept
          - content-type
          - content-encoding
          - upgrade
          - sec-websocket-key
          - x-http-method-override
          - x-http-method
          - x-method-override
          - x-original-url
          - x-rewrite-url
          - x_user
        # Must hold every name in policy.headers: only these are replaced or removed.
        upstream_headers: [authorization, x-decision-id, x-user]
        client_headers:
          - allow
          - cache-control
          - content-type
          - ratelimit-limit
          - ratelimit-remaining
          - ratelimit-reset
          - retry-after
          - www-authenticate
          - x-decision-id

  # forward-auth sees no message of a WebSocket, so sockets go through Fieldgate's proxy.
  - id: graphql-sockets
    uri: /graphql
    priority: 1
    vars: [[http_upgrade, "~*", websocket]]
    enable_websocket: true
    upstream:
      type: roundrobin
      nodes: {"fieldgate:8080": 1}
#END
