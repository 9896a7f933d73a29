# Tells you when a certificate for your domain is logged in Certificate Transparency, and audits the
# logs' entries on the way. Nothing loads this file unless you ask. It makes a node contact Chrome's
# list and every log in it, and fetch each new entry: about 1,000 a second, day and night.
#
#   onlooker init my-monitor --name monitor.example.org/m1
#   export MONITOR_NAME=monitor.example.org/m1 MONITOR_DATA=$PWD/my-monitor/data
#   export DOMAIN=example.org CONTACT=ops@example.org WEBHOOK=https://hooks.example/onlooker
#   onlooker check-config --config config/watch-domains.yaml --probe
#   onlooker run --config config/watch-domains.yaml
#
# docs/guides/watching.md explains each part.
name: ${MONITOR_NAME}
listen: 127.0.0.1:7380
data: ${MONITOR_DATA}
admin: { listen: "127.0.0.1:7381" } # for "onlooker matches", and the dashboard's page of them
contact: ${CONTACT} # some logs slow down a client that gives no address

entries: new # "all" also reads each log's past, which is billions of entries

watchlist:
  - domain: .${DOMAIN} # the leading dot covers the name and all below it
  # - file: ~/.certspotter/watchlist
  # - { identity: "https://github.com/acme/*", issuer: "https://token.actions.githubusercontent.com" }
  # - module: github.com/acme

# Your own certificates and keys. They are recorded, but nobody is told.
# expected: [/etc/letsencrypt/live]

# limits: { entryBandwidth: 5MB/s }

alerts:
  - { type: webhook, url: "${WEBHOOK}" }

logLists:
  - url: https://www.gstatic.com/ct/log_list/v3/log_list.json
    refresh: 6h
    poll: 1m

# For Sigstore identities and for Go modules:
# logs:
#   - origin: log2025-1.rekor.sigstore.dev
#     key: log2025-1.rekor.sigstore.dev+cf119915+AbfK5adZJxsI323FwGD2AJJ9F4i89cfDuLdGJBIYntuO
#     type: tiles
#     url: https://log2025-1.rekor.sigstore.dev/api/v2
#     poll: 1m
#   - origin: go.sum database tree
#     key: sum.golang.org+033de0ae+Ac4zctda0e5eza+HJyk9SxEdh+s3Ux18htTTAD8OuAn8
#     type: sumdb
#     url: https://sum.golang.org
#     poll: 1m
