# Witnesses the public logs. Nothing loads this file unless you ask, and it makes a node contact
# every list below and every log in them.
#
#   onlooker init my-witness --name witness.example.org/w1
#   export WITNESS_NAME=witness.example.org/w1 WITNESS_DATA=$PWD/my-witness/data CONTACT=ops@example.org
#   onlooker check-config --config config/public-logs.yaml --probe
#   onlooker run --config config/public-logs.yaml
name: ${WITNESS_NAME:-witness.example.org/w1}
listen: 127.0.0.1:7380
data: ${WITNESS_DATA:-data}

http:
  contact: ${CONTACT:-no contact given} # how a log's operator can reach you

logs:
  - origin: go.sum database tree
    key: sum.golang.org+033de0ae+Ac4zctda0e5eza+HJyk9SxEdh+s3Ux18htTTAD8OuAn8
    type: sumdb
    url: https://sum.golang.org
    poll: 1m

  - origin: log2025-1.rekor.sigstore.dev
    key: log2025-1.rekor.sigstore.dev+cf119915+AbfK5adZJxsI323FwGD2AJJ9F4i89cfDuLdGJBIYntuO
    type: tiles
    url: https://log2025-1.rekor.sigstore.dev/api/v2
    poll: 1m

  - origin: sigsum.org/v1/tree/44ad38f8226ff9bd27629a41e55df727308d0a1cd8a2c31d3170048ac1dd22a1
    key: 0ec7e16843119b120377a73913ac6acbc2d03d82432e2c36b841b09a95841f25
    type: sigsum
    url: https://seasalp.glasklar.is
    poll: 1m

logLists:
  # Rekor v1's shards, Android binary transparency and firmware logs.
  - url: https://raw.githubusercontent.com/transparency-dev/witness/main/omniwitness/logs.yaml
    refresh: 6h
    poll: 5m
  # Certificate Transparency.
  - url: https://www.gstatic.com/ct/log_list/v3/log_list.json
    refresh: 6h
    poll: 5m
