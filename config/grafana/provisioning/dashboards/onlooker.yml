apiVersion: 1
providers:
  - { name: Onlooker, type: file, options: { path: /etc/grafana/dashboards } }
