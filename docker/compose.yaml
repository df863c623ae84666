# POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up --build --scale worker=2
name: crosscut

x-crosscut: &crosscut
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://crosscut@database/crosscut
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD. There is no default.}
    CROSSCUT_URL: ${CROSSCUT_URL:-}
    CROSSCUT_HSTS_SECONDS: ${CROSSCUT_HSTS_SECONDS:-}
    CROSSCUT_LOG_LEVEL: ${CROSSCUT_LOG_LEVEL:-}
    CROSSCUT_NIGHTLY_AT: ${CROSSCUT_NIGHTLY_AT:-02:00}
    CROSSCUT_TIME_ZONE: ${CROSSCUT_TIME_ZONE:-UTC}
    CROSSCUT_MAIL_TO: ${CROSSCUT_MAIL_TO:-}
    CROSSCUT_MAIL_FROM: ${CROSSCUT_MAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
  depends_on:
    database:
      condition: service_healthy

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: crosscut
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD. There is no default.}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "crosscut"]
      interval: 5s
      retries: 12

  web:
    <<: *crosscut
    command: ["serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - home:/var/lib/crosscut  # the secret key, so that sessions outlive the container
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 60s

  worker:
    <<: *crosscut
    command: ["worker"]
    healthcheck:
      test: ["CMD", "crosscut", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 90s

volumes:
  database:
  home:
