# Test with: promtool test rules deploy/prometheus/rules.test.yml
#
# Two rules end in the same clause about ALERTS. It keeps them firing while the dashboard is down
# or has no broker, because missing data must not be reported as "resolved".

groups:
  - name: restroll-plant
    rules:
      # A critical alarm counts until it is acknowledged, so none slips between two scrapes.
      # Shelved, suppressed and out-of-service alarms are left out.
      - alert: RestrollAlarm
        expr: |
          max by (press, unwinder, kind, severity) (
            restroll_alarm_state{severity=~"warning|critical", state=~"unacknowledged|acknowledged"}
            or restroll_alarm_state{severity="critical", state="returned_unacknowledged"}
            or (ALERTS{alertname="RestrollAlarm", alertstate="firing"}
                unless on () restroll_broker_connected == 1)
          )
        annotations:
          summary: "{{ $labels.kind }} on {{ $labels.press }}/{{ $labels.unwinder }}. See the alarm page."

      - alert: RestrollPressNotMonitored
        expr: |
          max by (press) (
            restroll_press_monitored == 0
            or (ALERTS{alertname="RestrollPressNotMonitored", alertstate="firing"}
                unless on () restroll_broker_connected == 1)
          )
        for: 10s # a standby takes over, and a restart is done, in less
        labels:
          severity: critical
        annotations:
          summary: "No monitor assesses {{ $labels.press }}, so it gets no fresh limit."

  - name: restroll-service
    rules:
      - alert: RestrollDashboardDown
        expr: up{job="restroll"} == 0 or absent(up{job="restroll"})
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: The dashboard is down or refuses the token, so nothing is known of the monitors.

      - alert: RestrollBrokerUnreachable
        expr: restroll_broker_connected == 0
        for: 5s # ahead of RestrollPressNotMonitored, which it inhibits
        labels:
          severity: critical
        annotations:
          summary: The dashboard cannot reach the broker. The presses may have no fresh limit.

      - alert: RestrollStandbyLost
        expr: restroll_monitor_standbys == 0 and max_over_time(restroll_monitor_standbys[1d]) > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Monitor {{ $labels.monitor }} had a standby and has none now."

      - alert: RestrollHistoryLost
        expr: increase(restroll_history_lost_records_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Monitor {{ $labels.monitor }} has lost history. Check the database and the disk."

      - alert: RestrollMessagesRefused
        expr: rate(restroll_messages_refused_total[2m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Monitor {{ $labels.monitor }} keeps refusing messages: {{ $labels.reason }}."

      - alert: RestrollNotificationsFailed
        expr: increase(restroll_notifications_failed_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Monitor {{ $labels.monitor }} has given up on a notification."

      - alert: RestrollAlertsNotDelivered
        expr: |
          sum by (job) (increase(alertmanager_notifications_failed_total[15m])) > 0
          or max by (job) (up{job="alertmanager"}) == 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: Alertmanager is down or cannot reach a receiver.

      - alert: RestrollWatchdog
        expr: vector(1)
        labels:
          severity: none
        annotations:
          summary: Always fires. If it stops arriving, alerting itself has failed.
