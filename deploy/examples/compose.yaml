# A server, workers and PostgreSQL. Set KFIELD_OPERATOR_TOKEN and PGPASSWORD, then:
#     docker compose up --scale worker=4
x-kfield: &kfield
  image: kfield
  build: {context: ../.., dockerfile: deploy/examples/Containerfile}
  restart: unless-stopped
  stop_grace_period: 60s
  volumes: ["data:/var/lib/kfield"]
  environment:
    KFIELD_DATABASE: postgresql://kfield@database/kfield
    KFIELD_OPERATOR_TOKEN: ${KFIELD_OPERATOR_TOKEN:?make one with openssl rand -hex 24}
    PGPASSWORD: ${PGPASSWORD:?choose a password}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment: {POSTGRES_USER: kfield, POSTGRES_PASSWORD: "${PGPASSWORD}"}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, -h, localhost, -U, kfield], interval: 5s}
  server:
    <<: *kfield
    command: [serve, --workers, "0"]
    ports: ["127.0.0.1:8080:8080"]
    depends_on: {database: {condition: service_healthy}}
  worker:
    <<: *kfield
    command: [worker, --workers, "1"]
    depends_on: [server]

volumes: {data: {}, database: {}}
