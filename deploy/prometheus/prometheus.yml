global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The dashboard speaks for every monitor, from their heartbeats.
  - job_name: restroll
    authorization:
      credentials_file: /var/lib/metrics-token/token
    static_configs:
      - targets: ["dashboard:8080"]

  - job_name: alertmanager
    static_configs:
      - targets: ["alertmanager:9093"]
