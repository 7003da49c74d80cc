# A whole plant on one machine. See docs/deployment.md.
#
#   sh deploy/make-secrets.sh
#   docker compose --profile simulator up --build --detach --wait

name: restroll

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # rotates, so that logs cannot fill the disk

x-restroll: &restroll
  <<: *service
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-timing: &timing
  interval: 15s
  timeout: 10s
  retries: 3
  start_period: 60s

# No service waits for another to be healthy. Each reconnects by itself, and a sick database must
# not keep the monitor from starting. `depends_on` gives the order of starting and stopping.
services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    cap_drop: [ALL]
    command: [sh, /mosquitto/config/start.sh]
    ports: ["${MQTT_ADDRESS:-127.0.0.1}:${MQTT_PORT:-1883}:1883"]
    volumes:
      - ./deploy/mosquitto:/mosquitto/config:ro
      - type: bind
        source: ./deploy/secrets/mqtt
        target: /mosquitto/logins
        read_only: true
        bind:
          create_host_path: false
      - mosquitto-data:/mosquitto/data
    stop_grace_period: 60s # it saves its queues
    healthcheck:
      <<: *timing
      test:
        - CMD-SHELL
        - >-
          mosquitto_sub -h 127.0.0.1 -p 1883 -t health -E -W 5
          -u health -P "$$(cat /mosquitto/logins/health)"

  postgres:
    <<: *service
    image: postgres:15.14-bookworm
    environment:
      POSTGRES_USER: restroll
      POSTGRES_DB: restroll
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres
    secrets: [postgres]
    volumes: ["postgres-data:/var/lib/postgresql/data"]
    shm_size: 256mb
    stop_grace_period: 60s
    healthcheck:
      <<: *timing
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=restroll]

  monitor:
    <<: *restroll
    command: [restroll, serve, --only, monitor, --config, /etc/restroll/restroll.toml]
    environment:
      RESTROLL_MQTT_USERNAME: monitor
      RESTROLL_MQTT_PASSWORD_FILE: /run/secrets/mqtt-monitor
      RESTROLL_DATABASE_PASSWORD_FILE: /run/secrets/postgres
    env_file: [./deploy/secrets/notifications.env]
    secrets: [mqtt-monitor, postgres]
    volumes:
      # The folder, because a file mounted alone keeps its old text when an editor replaces it.
      - ./deploy/plant:/etc/restroll:ro
      - monitor-data:/var/lib/restroll
    depends_on: [mosquitto, postgres]
    stop_grace_period: 30s
    healthcheck:
      <<: *timing
      test: [CMD, restroll, status, --config, /etc/restroll/restroll.toml]

  dashboard:
    <<: *restroll
    command: [sh, /opt/restroll/start-dashboard.sh]
    environment:
      RESTROLL_MQTT_USERNAME: dashboard
      RESTROLL_MQTT_PASSWORD_FILE: /run/secrets/mqtt-dashboard
      RESTROLL_DATABASE_PASSWORD_FILE: /run/secrets/postgres
    secrets: [mqtt-dashboard, postgres, dashboard-admin]
    ports: ["${DASHBOARD_ADDRESS:-127.0.0.1}:${DASHBOARD_PORT:-8080}:8080"]
    volumes:
      - ./deploy/plant:/etc/restroll:ro
      - dashboard-data:/var/lib/restroll
      - metrics-token:/var/lib/metrics-token
    depends_on: [mosquitto, postgres]
    healthcheck:
      <<: *timing
      # It only opens the port, which holds with and without TLS. Prometheus checks the answers.
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8080), 5)"]

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    cap_drop: [ALL]
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30d
      - --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"] # it has no login
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus-data:/prometheus
      - metrics-token:/var/lib/metrics-token:ro
    depends_on: [dashboard, alertmanager]
    healthcheck:
      <<: *timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    cap_drop: [ALL]
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=0.0.0.0:9093
      - --cluster.listen-address=
    ports: ["127.0.0.1:${ALERTMANAGER_PORT:-9093}:9093"] # it has no login
    volumes:
      - ./deploy/alertmanager:/etc/alertmanager:ro
      - alertmanager-data:/alertmanager
    healthcheck:
      <<: *timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:9093/-/ready"]

  grafana:
    <<: *service
    image: grafana/grafana:12.2.1
    cap_drop: [ALL]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-admin
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/plant.json
      # Plant networks are closed.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    secrets: [grafana-admin]
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1}:${GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-data:/var/lib/grafana
    depends_on: [prometheus]
    healthcheck:
      <<: *timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:3000/api/health"]

  simulator:
    <<: *restroll
    profiles: [simulator]
    command:
      - restroll
      - simulate
      - --config=/etc/restroll/restroll.toml
      - --press=simulated-1
      - --press=simulated-2
    environment:
      RESTROLL_MQTT_USERNAME: simulator
      RESTROLL_MQTT_PASSWORD_FILE: /run/secrets/mqtt-simulator
    secrets: [mqtt-simulator]
    volumes: ["./deploy/plant:/etc/restroll:ro"]
    depends_on: [monitor]

volumes:
  mosquitto-data:
  postgres-data:
  monitor-data:
  dashboard-data:
  metrics-token:
  prometheus-data:
  alertmanager-data:
  grafana-data:

secrets:
  mqtt-monitor: { file: ./deploy/secrets/mqtt/monitor }
  mqtt-dashboard: { file: ./deploy/secrets/mqtt/dashboard }
  mqtt-simulator: { file: ./deploy/secrets/mqtt/simulator }
  postgres: { file: ./deploy/secrets/postgres }
  dashboard-admin: { file: ./deploy/secrets/dashboard-admin }
  grafana-admin: { file: ./deploy/secrets/grafana-admin }
