# Another organisation's node in docker-compose.yml. It is in no cluster, and gossips over HTTP.
name: outside.example/${NODE}
listen: ${NODE}:7380
data: ${NODE_HOME}/data

logs:
  - { origin: log.example/sample, key: "${LOG_KEY}", type: tiles, url: "http://log:7390/${NODE}", poll: 1s }

# With a peer's "key" as well, its cosignatures would be kept and checked.
peers:
  - { url: "http://w1:7380", poll: 2s }
