fieldgate:
  host: 127.0.0.1
  upstream:
    url: http://127.0.0.1:4000/graphql
    strip-token: true
  schema:
    path: schema.graphql
  policy:
    dir: policy
  identity:
    token-header: x-auth-token
  auth-service:
    url: http://127.0.0.1:4100/validate
    claims:
      subject: userId
      username: name
