apiVersion: 1

providers:
  - name: restroll
    folder: restroll
    type: file
    options:
      path: /etc/grafana/dashboards
