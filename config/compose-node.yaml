# Each node of docker-compose.yml. NODE is its service's name, and so its host name.
name: witness.example/${NODE}
listen: ${NODE}:7380
data: ${NODE_HOME}/data

logs:
  - origin: log.example/sample
    key: ${LOG_KEY}
    type: tiles
    url: http://log:7390/${NODE}
    poll: 1s

# This port has no authentication, so the compose file does not publish it.
cluster:
  listen: ${NODE}:5701
  members: ["w1:5701", "w2:5701", "w3:5701"]

peers:
  - { url: "http://outside:7380", poll: 2s }
