apiVersion: 1
providers:
  - name: panelstream
    type: file
    options:
      path: /etc/grafana/dashboards
