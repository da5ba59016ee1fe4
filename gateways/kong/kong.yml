# Kong OSS without a database, as `docker compose --profile kong up` runs it.
_format_version: "3.0"

services:
  - name: frankfurter
    url: http://frankfurter:4000/graphql
    # A mutation must never be sent twice.
    retries: 0
    routes:
      - name: graphql
        paths: ["~/graphql$"]
    plugins:
      - name: fieldgate
        config:
          url: http://fieldgate:9191

  # A plugin sees no message of a WebSocket, so sockets go through Fieldgate's proxy.
  - name: fieldgate-proxy
    url: http://fieldgate:8080/graphql
    routes:
      - name: graphql-sockets
        paths: ["~/graphql$"]
        preserve_host: true
        headers:
          upgrade: [websocket]
