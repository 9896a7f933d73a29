# The Prometheus of docker-compose.yml.
global: { scrape_interval: 5s, evaluation_interval: 5s }
rule_files: [rules.yml]
alerting:
  alertmanagers: [{ static_configs: [{ targets: ["alertmanager:9093"] }] }]
scrape_configs:
  - job_name: onlooker
    static_configs: [{ targets: ["w1:7380", "w2:7380", "w3:7380", "outside:7380"] }]
