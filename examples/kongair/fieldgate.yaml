fieldgate:
  host: 127.0.0.1
  anonymous: true
  mode: filter
  upstream:
    url: http://127.0.0.1:4000/graphql
  schema:
    path: schema.graphql
  policy:
    dir: policy
  safelist:
    path: operations
  limits:
    cost: 2000
  oidc:
    issuer: http://localhost:8180/realms/kongair
    audience: fieldgate
    basic: true
