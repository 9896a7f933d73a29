# A sample log and a cluster of three witnesses. See docs/deployment.md.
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
      test -d "$$NODE_HOME/data" || onlooker init "$$NODE_HOME" --name "witness.example/$$NODE";
      exec onlooker run --config /config/compose-node.yaml

x-paths: &paths
  NODE_HOME: /data
  LOG_KEY: /sample/log.vkey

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

volumes:
  log:
  w1:
  w2:
  w3:
