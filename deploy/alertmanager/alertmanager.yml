route:
  receiver: plant
  # One dead monitor is one message, however many presses it had.
  group_by: [alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h
  routes:
    - matchers: ['alertname="RestrollWatchdog"']
      receiver: watchdog
      group_interval: 1m
      repeat_interval: 1m
    # Each alarm on its own, or a new one would wait for the group_interval of another.
    - matchers: ['alertname="RestrollAlarm"']
      group_by: [alertname, press, unwinder, kind, severity]
      group_wait: 1s
      group_interval: 30s
      repeat_interval: 1h
    - matchers: ['severity="critical"']
      group_wait: 1s
      group_interval: 30s
      repeat_interval: 1h

inhibit_rules:
  # Without the broker every press looks unmonitored and silent. Tell of the cause alone.
  - source_matchers: ['alertname="RestrollBrokerUnreachable"']
    target_matchers: ['alertname="RestrollPressNotMonitored"']
  - source_matchers: ['alertname="RestrollBrokerUnreachable"']
    target_matchers: ['alertname="RestrollAlarm"', 'kind="telemetry_lost"']
  # A warning that turns critical has not been resolved.
  - source_matchers: ['alertname="RestrollAlarm"', 'severity="critical"']
    target_matchers: ['alertname="RestrollAlarm"', 'severity="warning"']
    equal: [press, unwinder, kind]

receivers:
  # Put your own webhook, mail server or chat here. This name does not exist, so until you do,
  # nobody is told and RestrollAlertsNotDelivered fires.
  - name: plant
    webhook_configs:
      - url: http://alerts.plant.example:8000/restroll

  # Give this one a service on another machine that complains when the calls stop.
  - name: watchdog
