# Kong Enterprise, whose own opa plugin asks Fieldgate in place of OPA. Start Kong with
# KONG_NGINX_HTTP_CLIENT_BODY_BUFFER_SIZE=2m, or bodies past 8 KB may not be shown to Fieldgate and are then refused.
_format_version: "3.0"

services:
  - name: frankfurter
    url: http://frankfurter:4000/graphql
    retries: 0
    routes:
      - name: graphql
        paths: ["~/graphql$"]
    plugins:
      - name: opa
        config:
          opa_host: fieldgate
          opa_port: 9191
          opa_path: /authz/kong
          include_body_in_opa_input: true
          include_consumer_in_opa_input: true
          include_route_in_opa_input: true
          include_service_in_opa_input: true
