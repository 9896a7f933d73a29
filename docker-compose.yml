# A sample log, a cluster of three witnesses, an outside one, and Prometheus, Alertmanager and
# Grafana to watch them. See docs/guides/deployment.md.
#
#   docker compose up --build
#   curl -X POST localhost:7390/w3/fork    # the log shows w3 another history
#   curl localhost:7381/v1/alerts

x-node: &node
  build: .
  restart: unless-stopped
  depends_on:
    log: { condition: service_healthy }
  # A new, empty volume gets a new identity. One that has lost only its store is refused.
  entrypoint:
    - sh
    - -c
    - >-
      test -d "$$NODE_HOME/data" || onlooker init "$$NODE_HOME" --name "$$ORGANISATION/$$NODE";
      exec onlooker run --config "$$CONFIG"

x-paths: &paths
  ORGANISATION: witness.example
  NODE_HOME: /data
  LOG_KEY: /sample/log.vkey
  CONFIG: /config/compose-node.yaml

x-replica-settings: &replica-settings
  <<: *paths
  CONFIG: /config/compose-replica.yaml
  STORE: postgresql://onlooker:sample@postgres/onlooker

x-replica: &replica
  <<: *node
  profiles: [postgres]
  depends_on:
    identity: { condition: service_completed_successfully }
  entrypoint:
    - sh
    - -c
    - >-
      mkdir -p "$$NODE_HOME/data" && cp -p /identity/data/keys.json "$$NODE_HOME/data" &&
      exec onlooker run --config "$$CONFIG"

services:
  log:
    build: .
    restart: unless-stopped
    entrypoint: [onlooker, demo, log, --listen, "log:7390", --dir, /data]
    ports: ["127.0.0.1:7390:7390"]
    volumes: ["log:/data"]
    healthcheck:
      test: [CMD, test, -s, /data/log.vkey]
      interval: 2s
      retries: 30

  w1:
    <<: *node
    environment: { <<: *paths, NODE: w1 }
    ports: ["127.0.0.1:7381:7380"]
    volumes: ["w1:/data", "log:/sample:ro", "./config:/config:ro"]

  w2:
    <<: *node
    environment: { <<: *paths, NODE: w2 }
    ports: ["127.0.0.1:7382:7380"]
    volumes: ["w2:/data", "log:/sample:ro", "./config:/config:ro"]

  w3:
    <<: *node
    environment: { <<: *paths, NODE: w3 }
    ports: ["127.0.0.1:7383:7380"]
    volumes: ["w3:/data", "log:/sample:ro", "./config:/config:ro"]

  outside:
    <<: *node
    environment: { <<: *paths, NODE: outside, ORGANISATION: outside.example, CONFIG: /config/compose-outside.yaml }
    ports: ["127.0.0.1:7384:7380"]
    volumes: ["outside:/data", "log:/sample:ro", "./config:/config:ro"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./config/prometheus:/etc/prometheus:ro"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    ports: ["127.0.0.1:9093:9093"]
    volumes: ["./config/prometheus/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/onlooker.json
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./config/grafana/provisioning:/etc/grafana/provisioning:ro", "./config/grafana/dashboards:/etc/grafana/dashboards:ro"]

  # With --profile postgres: one more witness, as two replicas that share a database.
  postgres:
    profiles: [postgres]
    image: postgres:17
    environment: { POSTGRES_USER: onlooker, POSTGRES_PASSWORD: sample }
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, onlooker]
      interval: 2s
      retries: 30

  identity:
    profiles: [postgres]
    build: .
    depends_on:
      log: { condition: service_healthy }
      postgres: { condition: service_healthy }
    environment: { <<: *replica-settings, NODE: r1 }
    entrypoint:
      - sh
      - -c
      - >-
        test -d "$$NODE_HOME/data" || onlooker init "$$NODE_HOME" --name witness.example/replicated;
        test -f "$$NODE_HOME/moved" || { onlooker move-store --config "$$CONFIG" && touch "$$NODE_HOME/moved"; }
    volumes: ["identity:/data", "log:/sample:ro", "./config:/config:ro"]

  r1:
    <<: *replica
    environment: { <<: *replica-settings, NODE: r1 }
    ports: ["127.0.0.1:7385:7380"]
    volumes: ["r1:/data", "identity:/identity:ro", "log:/sample:ro", "./config:/config:ro"]

  r2:
    <<: *replica
    environment: { <<: *replica-settings, NODE: r2 }
    ports: ["127.0.0.1:7386:7380"]
    volumes: ["r2:/data", "identity:/identity:ro", "log:/sample:ro", "./config:/config:ro"]

volumes:
  log:
  w1:
  w2:
  w3:
  outside:
  postgres:
  identity:
  r1:
  r2:
