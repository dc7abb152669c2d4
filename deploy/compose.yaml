# armp with a NATS and a Postgres of its own, for one machine:
#
#   docker compose -f deploy/compose.yaml up --build --wait
#
# NATS asks for no login, so the ports are published on loopback only.
name: armp

services:
  armp:
    build: ..
    environment:
      NATS_URLS: nats://nats:4222
      # Not DATABASE_URL, in which a password would need escaping.
      KAA_POSTGRESQL_HOST: postgres
      KAA_POSTGRESQL_DATABASE: armp
      KAA_POSTGRESQL_USERNAME: armp
      KAA_POSTGRESQL_PASSWORD: &password ${POSTGRES_PASSWORD:-armp}
      # Kaa has two incompatible schemas for the tree event: rfc and avsc.
      ARMP_EVENT_SCHEMA: ${ARMP_EVENT_SCHEMA:-rfc}
      ARMP_EVENT_STREAM: ${ARMP_EVENT_STREAM:-}
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      nats: { condition: service_healthy }
      postgres: { condition: service_healthy }
    healthcheck:
      test: [CMD, armp, status]
      interval: 5s
      timeout: 15s
      start_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # armp may take 30 s to finish what it has in hand.
    stop_grace_period: 35s
    restart: unless-stopped

  nats:
    # The Alpine variant has a wget for the health check.
    image: nats:2-alpine
    command: [--jetstream, --store_dir=/data, --http_port=8222]
    ports: ["127.0.0.1:4222:4222"]
    volumes: ["nats:/data"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_DB: armp
      POSTGRES_USER: armp
      POSTGRES_PASSWORD: *password
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, because the server that first sets the database up listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=armp]
      interval: 5s
      start_period: 30s
    restart: unless-stopped

volumes:
  nats:
  postgres:
