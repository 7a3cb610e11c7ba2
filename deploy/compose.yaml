# A venue under load, with Prometheus and Grafana: docker compose -f deploy/compose.yaml up --build
# Ports are published on loopback only, because the passwords in venue.toml are public and Grafana has no login.
name: crossbook

services:
  venue:
    build: &build
      context: ..
      dockerfile: deploy/Dockerfile
    command: [up, --config, /etc/crossbook/venue.toml]
    init: true
    restart: unless-stopped
    stop_grace_period: 90s
    ports:
      - 127.0.0.1:15000-15007:15000-15007
    volumes:
      - ./venue.toml:/etc/crossbook/venue.toml:ro
      - venue:/data
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:15005/readyz')"]
      interval: 5s
      start_period: 60s

  load:
    build: *build
    command: [loadtest, --connect, "venue:15000", --config, /etc/crossbook/venue.toml, --rate, "500", --seconds, "300"]
    init: true
    restart: unless-stopped
    volumes:
      - ./venue.toml:/etc/crossbook/venue.toml:ro
    depends_on:
      venue:
        condition: service_healthy

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:3000:3000
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/overview.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on:
      - prometheus

volumes:
  venue:
  prometheus:
