"""What deploy/alertmanager holds back, with the real Alertmanager."""

import httpx

from tests.deploy.stack import open_stack
from tests.notifications.receiver import receiver
from tests.support.waiting import wait_for


def alarm(kind, severity, unwinder="a"):
    place = {"press": "p", "unwinder": unwinder}
    return {"alertname": "RestrollAlarm", "kind": kind, "severity": severity, **place}


def test_only_consequences_are_held_back():
    told = [
        {"alertname": "RestrollBrokerUnreachable", "severity": "critical"},
        alarm("vibration_high", "critical"),
        alarm("vibration_high", "warning", unwinder="b"),
        alarm("chuck_soft", "warning"),
    ]
    held = [
        {"alertname": "RestrollPressNotMonitored", "severity": "critical", "press": "p"},
        alarm("telemetry_lost", "warning"),
        alarm("vibration_high", "warning"),
    ]
    with (
        receiver() as hook,
        open_stack(receiver=f"http://127.0.0.1:{hook.server_port}") as stack,
        httpx.Client(base_url=stack["alertmanager"].start().url, trust_env=False) as client,
    ):
        alerts = [{"labels": labels} for labels in (*told, *held)]
        client.post("/api/v2/alerts", json=alerts, timeout=30).raise_for_status()

        def is_sorted_out():
            listed = client.get("/api/v2/alerts", timeout=30).json()
            quiet = [alert["labels"] for alert in listed if alert["status"]["inhibitedBy"]]
            return len(quiet) == len(held) and all(labels in quiet for labels in held)

        wait_for(is_sorted_out, 30, "the inhibitions")
        wait_for(lambda: len(hook.got) >= len(told), 30, "the notifications")
    sent = [alert["labels"] for _, message in hook.got for alert in message["alerts"]]
    assert all(labels in sent for labels in told)
