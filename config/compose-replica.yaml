# Each replica in the "postgres" profile of docker-compose.yml. They are one witness.
name: witness.example/replicated
listen: ${NODE}:7380
data: ${NODE_HOME}/data
store: ${STORE}

logs:
  - { origin: log.example/sample, key: "${LOG_KEY}", type: tiles, url: "http://log:7390/replicated", poll: 1s }

cluster: { name: replicas, listen: "${NODE}:5701", members: ["r1:5701", "r2:5701"] }

peers:
  - { url: "http://w1:7380", poll: 2s }
