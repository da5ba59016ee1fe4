fieldgate:
  host: 127.0.0.1
  upstream:
    url: http://127.0.0.1:4000/graphql
  schema:
    path: schema.graphql
  policy:
    dir: ../../policies
  oidc:
    issuer: http://localhost:8180/realms/kong
    audience: fieldgate
    basic: true
