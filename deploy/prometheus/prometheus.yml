global:
  scrape_interval: 10s
  evaluation_interval: 30s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: panelstream
    static_configs:
      - targets: ["panelstream:8080"]
