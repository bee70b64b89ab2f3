# Two replicas behind nginx, with PostgreSQL, on an S3 bucket of yours.
# Put cert.pem and key.pem in tls/, and the four variables below in .env. Then:
#   docker compose up --detach --build
#   docker compose exec sidecad-1 sidecad token create admin --role admin --all-projects
name: sidecad

x-replica: &replica
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    SIDECAD_DATABASE_URL: postgres://sidecad@postgres/sidecad
    PGPASSWORD: ${DATABASE_PASSWORD:?}
    SIDECAD_BLOB_URL: ${SIDECAD_BLOB_URL:?}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:?}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:?}
    SIDECAD_CACHE_SIZE: 2GiB
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  restart: unless-stopped
  stop_grace_period: 45s

services:
  sidecad-1: *replica
  sidecad-2: *replica

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: sidecad
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=sidecad]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes:
      - catalogue:/var/lib/postgresql/data

  nginx:
    image: nginx:stable
    depends_on:
      # nginx looks up the replicas' addresses when it starts.
      sidecad-1: {condition: service_started, restart: true}
      sidecad-2: {condition: service_started, restart: true}
    ports:
      - "443:443"
    restart: unless-stopped
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./tls:/etc/sidecad:ro

volumes:
  catalogue:
