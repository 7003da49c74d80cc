rule_files: [rules.yml]
evaluation_interval: 5s

tests:
  - name: a dead monitor, a takeover, and no false relief while the dashboard is away
    interval: 5s
    input_series:
      - { series: 'restroll_press_monitored{press="dead"}', values: 1x5 0x5 stale _x10 1x5 }
      - { series: 'restroll_press_monitored{press="spared"}', values: 1x5 0 1x4 stale _x10 1x5 }
      - { series: restroll_broker_connected, values: 1x11 stale _x10 1x5 }
    alert_rule_test:
      - { alertname: RestrollPressNotMonitored, eval_time: 30s }
      - alertname: RestrollPressNotMonitored
        eval_time: 40s
        exp_alerts: &dead
          - exp_labels: { press: dead, severity: critical }
            exp_annotations: { summary: "No monitor assesses dead, so it gets no fresh limit." }
      - { alertname: RestrollPressNotMonitored, eval_time: 100s, exp_alerts: *dead }
      - { alertname: RestrollPressNotMonitored, eval_time: 125s }

  - name: an alarm outlasts its acknowledgement and the dashboard, but not its condition
    interval: 5s
    input_series:
      - series: restroll_alarm_state{press="p", unwinder="a", kind="chuck_soft", severity="warning", state="unacknowledged"}
        values: _ 1 1 stale
      - series: restroll_alarm_state{press="p", unwinder="a", kind="chuck_soft", severity="warning", state="acknowledged"}
        values: _ _ _ 1 1 stale
      - { series: restroll_broker_connected, values: 1x4 stale _x5 0 1x5 }
    alert_rule_test:
      - { alertname: RestrollAlarm, eval_time: 0s }
      - alertname: RestrollAlarm
        eval_time: 5s
        exp_alerts: &soft
          - exp_labels: { press: p, unwinder: a, kind: chuck_soft, severity: warning }
            exp_annotations: { summary: chuck_soft on p/a. See the alarm page. }
      - { alertname: RestrollAlarm, eval_time: 20s, exp_alerts: *soft }
      - { alertname: RestrollAlarm, eval_time: 55s, exp_alerts: *soft }
      - { alertname: RestrollAlarm, eval_time: 65s }

  - name: of alarms that are over, advisory or set aside, only an unseen critical one counts
    interval: 5s
    input_series:
      - series: restroll_alarm_state{press="p", unwinder="a", kind="vibration_high", severity="critical", state="returned_unacknowledged"}
        values: "1"
      - series: restroll_alarm_state{press="p", unwinder="b", kind="vibration_high", severity="warning", state="returned_unacknowledged"}
        values: "1"
      - series: restroll_alarm_state{press="p", unwinder="c", kind="slow_down_ahead", severity="advisory", state="unacknowledged"}
        values: "1"
      - series: restroll_alarm_state{press="p", unwinder="d", kind="vibration_high", severity="critical", state="shelved"}
        values: "1"
      - series: restroll_alarm_state{press="p", unwinder="e", kind="sensor_fault", severity="warning", state="out_of_service"}
        values: "1"
    alert_rule_test:
      - alertname: RestrollAlarm
        eval_time: 0s
        exp_alerts:
          - exp_labels: { press: p, unwinder: a, kind: vibration_high, severity: critical }
            exp_annotations: { summary: vibration_high on p/a. See the alarm page. }

  - name: the dashboard restarts, and later dies
    interval: 5s
    input_series:
      - { series: 'up{job="restroll"}', values: 1 0x3 1x4 0x10 }
    alert_rule_test:
      - { alertname: RestrollDashboardDown, eval_time: 20s }
      - alertname: RestrollDashboardDown
        eval_time: 80s
        exp_alerts: &down
          - exp_labels: { job: restroll, severity: critical }
            exp_annotations:
              summary: The dashboard is down or refuses the token, so nothing is known of the monitors.

  - name: nothing is scraped at all
    interval: 5s
    alert_rule_test:
      - { alertname: RestrollDashboardDown, eval_time: 30s, exp_alerts: *down }
      - alertname: RestrollWatchdog
        eval_time: 0s
        exp_alerts:
          - exp_labels: { severity: none }
            exp_annotations:
              summary: Always fires. If it stops arriving, alerting itself has failed.

  - name: the broker blinks, and later dies
    interval: 5s
    input_series:
      - { series: restroll_broker_connected, values: 1 0 1 0 0 }
    alert_rule_test:
      - { alertname: RestrollBrokerUnreachable, eval_time: 5s }
      - alertname: RestrollBrokerUnreachable
        eval_time: 20s
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: The dashboard cannot reach the broker. The presses may have no fresh limit.

  - name: only a monitor that had a standby misses it
    interval: 1m
    input_series:
      - { series: 'restroll_monitor_standbys{monitor="pair"}', values: 1 0x5 }
      - { series: 'restroll_monitor_standbys{monitor="single"}', values: 0x6 }
    alert_rule_test:
      - { alertname: RestrollStandbyLost, eval_time: 2m }
      - alertname: RestrollStandbyLost
        eval_time: 4m
        exp_alerts:
          - exp_labels: { monitor: pair, severity: warning }
            exp_annotations: { summary: Monitor pair had a standby and has none now. }

  - name: losses count while they are recent, and refusals while they go on
    interval: 30s
    input_series:
      - { series: 'restroll_history_lost_records_total{monitor="m"}', values: 0 0 40x40 }
      - { series: 'restroll_notifications_failed_total{monitor="m"}', values: 0 0 1x40 }
      - { series: 'restroll_messages_refused_total{monitor="m", reason="malformed"}', values: 0+5x20 }
      - { series: 'restroll_messages_refused_total{monitor="m", reason="once"}', values: 0 1x20 }
    alert_rule_test:
      - alertname: RestrollHistoryLost
        eval_time: 1m
        exp_alerts:
          - exp_labels: { monitor: m, severity: warning }
            exp_annotations:
              summary: Monitor m has lost history. Check the database and the disk.
      - alertname: RestrollNotificationsFailed
        eval_time: 1m
        exp_alerts:
          - exp_labels: { monitor: m, severity: warning }
            exp_annotations: { summary: Monitor m has given up on a notification. }
      - alertname: RestrollMessagesRefused
        eval_time: 6m
        exp_alerts:
          - exp_labels: { monitor: m, reason: malformed, severity: warning }
            exp_annotations: { summary: "Monitor m keeps refusing messages: malformed." }
      - { alertname: RestrollHistoryLost, eval_time: 17m }
      - { alertname: RestrollNotificationsFailed, eval_time: 17m }

  - name: a receiver cannot be reached
    interval: 30s
    input_series:
      - { series: 'up{job="alertmanager"}', values: 1x10 }
      - { series: 'alertmanager_notifications_failed_total{job="alertmanager"}', values: 0x4 1x5 }
    alert_rule_test:
      - { alertname: RestrollAlertsNotDelivered, eval_time: 2m }
      - alertname: RestrollAlertsNotDelivered
        eval_time: 4m
        exp_alerts: &undelivered
          - exp_labels: { job: alertmanager, severity: warning }
            exp_annotations: { summary: Alertmanager is down or cannot reach a receiver. }

  - name: Alertmanager is down
    interval: 30s
    input_series:
      - { series: 'up{job="alertmanager"}', values: 0x4 }
    alert_rule_test:
      - { alertname: RestrollAlertsNotDelivered, eval_time: 1m, exp_alerts: *undelivered }
