name: fixture.example/w
listen: 127.0.0.1:0
data: data
admin: { listen: '127.0.0.1:0' }
cosign: [ed25519, ml-dsa-44]
logLists: [logs.txt]
witnesses: ['other.example/w+cc27a8d4+BDtqJ7zOtqQtYqOo0CpvDXNlMhV3HeJDpjrASKGLWdop']
alerts:
  - { type: webhook, url: '${HOOK}' }
logs:
  - { origin: 'forked.example/log', key: 'forked.example/log+96bcbbfd+ATtqJ7zOtqQtYqOo0CpvDXNlMhV3HeJDpjrASKGLWdop' }
  - { origin: 'agents.example/log', key: 'agents.example/log+b2717c34+Ac7MFQfcHd1ylZUcKQiI8JWtuQRNG3PWlubfBl1oO9T8', type: agtp }
  - { origin: 'halted.example/log', key: 'halted.example/log+de297ecb+ATtqJ7zOtqQtYqOo0CpvDXNlMhV3HeJDpjrASKGLWdop', onFork: halt }
  - { origin: agents.example/trail, type: trail, format: aat, path: trail.jsonl, poll: 1s }
