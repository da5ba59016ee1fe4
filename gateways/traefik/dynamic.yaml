# For the file provider of Traefik 3.3 or later.
http:
  routers:
    graphql:
      rule: Path(`/graphql`)
      middlewares: [fieldgate]
      service: upstream
    # ForwardAuth sees no message of a WebSocket, so sockets go through Fieldgate's proxy. The longer rule wins.
    graphql-sockets:
      rule: Path(`/graphql`) && HeaderRegexp(`Upgrade`, `.`)
      service: fieldgate-proxy

  middlewares:
    fieldgate:
      forwardAuth:
        address: http://fieldgate:9191/authz/forward
        # True would let the caller choose the method and the URL that are judged.
        trustForwardHeader: false
        forwardBody: true
        maxBodySize: 2097152
        # Must hold every name in policy.headers: only these are replaced or removed.
        authResponseHeaders: [authorization, x-decision-id, x-user]

  services:
    upstream:
      loadBalancer:
        servers: [{url: "http://frankfurter:4000"}]
    fieldgate-proxy:
      loadBalancer:
        servers: [{url: "http://fieldgate:8080"}]
