# The Frankfurter demo in containers. `docker compose --profile kong up` adds Kong on port 8000.
services:
  keycloak:
    image: keycloak/keycloak:26.7.3
    # One issuer, whether a token is fetched through localhost or through this service's name.
    command:
      - start-dev
      - --import-realm
      - --http-port=8180
      - --hostname=http://localhost:8180
      - --hostname-backchannel-dynamic=true
    environment:
      KC_BOOTSTRAP_ADMIN_USERNAME: admin
      KC_BOOTSTRAP_ADMIN_PASSWORD: admin
    volumes:
      - ./keycloak-realm/kong-realm.json:/opt/keycloak/data/import/kong-realm.json:ro
    ports:
      - 127.0.0.1:8180:8180

  frankfurter:
    build:
      context: .
      target: frankfurter
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]

  fieldgate:
    build: .
    depends_on: [keycloak, frankfurter]
    environment:
      FIELDGATE_UPSTREAM_URL: http://frankfurter:4000/graphql
      FIELDGATE_SCHEMA_PATH: /etc/fieldgate/example/schema.graphql
      FIELDGATE_POLICY_DIR: /etc/fieldgate/policy
      FIELDGATE_OIDC_ISSUER: http://localhost:8180/realms/kong
      FIELDGATE_OIDC_DISCOVERY_URL: http://keycloak:8180/realms/kong/.well-known/openid-configuration
      FIELDGATE_OIDC_AUDIENCE: fieldgate
      FIELDGATE_OIDC_BASIC: "true"
      # For Kong. The gateway doors believe their caller, so their ports are never published.
      FIELDGATE_GATEWAY_ENABLED: "true"
      FIELDGATE_GATEWAY_HOST: 0.0.0.0
    volumes:
      - ./examples/frankfurter:/etc/fieldgate/example:ro
      - ./policies:/etc/fieldgate/policy:ro
    ports:
      - 127.0.0.1:8080:8080
    read_only: true
    # Netty unpacks its native transport here, and has to load it.
    tmpfs: ["/tmp:exec"]
    cap_drop: [ALL]

  kong:
    image: kong:3.9.1
    profiles: [kong]
    depends_on: [fieldgate]
    environment:
      KONG_DATABASE: "off"
      KONG_DECLARATIVE_CONFIG: /opt/fieldgate/kong.yml
      KONG_PLUGINS: bundled,fieldgate
      KONG_LUA_PACKAGE_PATH: /opt/fieldgate/?.lua;;
      KONG_ADMIN_LISTEN: "off"
    volumes:
      - ./gateways/kong/kong.yml:/opt/fieldgate/kong.yml:ro
      - ./gateways/kong/kong/plugins/fieldgate:/opt/fieldgate/kong/plugins/fieldgate:ro
    ports:
      - 127.0.0.1:8000:8000
