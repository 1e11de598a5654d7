# The bookstore on PostgreSQL and Redis: POSTGRES_PASSWORD=… docker compose -f docker/compose.yaml up
name: diptych

services:
  api:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      DATABASE_URL: postgresql://diptych:${POSTGRES_PASSWORD:?choose one of letters and digits}@postgres/diptych
      REDIS_URL: redis://redis
      ADMIN_PASSWORD: ${ADMIN_PASSWORD:-}
    ports:
      - 127.0.0.1:4000:4000
    volumes:
      - uploads:/app/data
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy
    stop_grace_period: 15s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: diptych
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one of letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, diptych]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
  uploads:
