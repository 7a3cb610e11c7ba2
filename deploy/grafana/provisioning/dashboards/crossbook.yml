apiVersion: 1
providers:
  - name: Crossbook
    folder: Crossbook
    type: file
    options:
      path: /etc/grafana/dashboards
