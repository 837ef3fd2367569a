# With the simulated chain and the sample API:  docker compose --profile demo up --build
# With your own, named in config/compose.yaml:  docker compose up --build -d
# With HTTPS:  VARAGATE_DOMAIN=api.example.com docker compose --profile https up --build -d

x-common: &common
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: { driver: json-file, options: { max-size: 10m, max-file: "5" } }

x-image: &image ${COMPOSE_PROJECT_NAME:-varagate}-gateway

services:
  # It starts first, so it is the one that builds the image. A second `build` of that image would race it.
  keygen:
    <<: *common
    build: .
    image: *image
    command: [keygen, --if-missing]
    volumes: ["keys:/app/keys"]
    network_mode: none
    healthcheck: { disable: true }

  gateway:
    <<: *common
    # A profile cannot take a port away, so the domain chooses how the gateway is reached. This
    # path is config/docker/gateway.yml with a domain, and config/docker/no-domain/gateway.yml without.
    extends: { file: "config/docker/${VARAGATE_DOMAIN:-no-domain/-}/../gateway.yml", service: gateway }
    image: *image
    pull_policy: never
    command: [serve, --config, config/compose.yaml]
    volumes:
      # The folder, because a mounted file would stay as it was when an editor replaces it.
      - ./config:/app/config:ro
      - keys:/app/keys:ro
    networks: [default, store, demo]
    extra_hosts: ["host.docker.internal:host-gateway"]
    depends_on:
      keygen: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
    restart: unless-stopped
    # Longer than the gateway's shutdown.delay and shutdown.timeout together.
    stop_grace_period: 30s

  redis:
    <<: *common
    image: redis:7-alpine
    user: redis
    # An evicted or forgotten revocation would let a signed-out session back in.
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    networks: [store]
    healthcheck: { test: [CMD, redis-cli, ping], interval: 2s, retries: 30 }
    restart: unless-stopped

  caddy:
    <<: *common
    profiles: [https]
    image: caddy:2-alpine
    user: "1000:1000"
    # The image's binary asks for this capability, and does not start without it.
    cap_add: [NET_BIND_SERVICE]
    command:
      - sh
      - -c
      - ": $${DOMAIN:?set VARAGATE_DOMAIN to use the https profile}; exec caddy run --config /etc/caddy/Caddyfile"
    environment:
      DOMAIN: ${VARAGATE_DOMAIN:-}
      NET: ${VARAGATE_PROXY_NET:-10.213.137}
      XDG_DATA_HOME: /var/tmp/data
      XDG_CONFIG_HOME: /var/tmp/config
    ports: ["80:80", "443:443"]
    volumes:
      - ./config/docker:/etc/caddy:ro
      # The certificates. A new volume takes the mode of the folder that it covers, and /data is root's.
      - caddy:/var/tmp
    networks: [public, proxy]
    restart: unless-stopped

  demo:
    <<: *common
    profiles: [demo]
    image: *image
    pull_policy: never
    command: [demo, --no-gateway, --chain, "0.0.0.0:9944", --api, "0.0.0.0:8080"]
    networks: [demo]
    depends_on: [keygen]
    healthcheck: { disable: true }

networks:
  store: { internal: true }
  demo: { internal: true }
  public: {}
  # Its addresses are fixed, so that the gateway can trust them and Caddy can check each replica.
  proxy:
    internal: true
    ipam: { config: [{ subnet: "${VARAGATE_PROXY_NET:-10.213.137}.0/28" }] }

volumes:
  keys: {}
  redis: {}
  caddy: {}
