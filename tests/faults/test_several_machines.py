"""Monitors that share presses out, stand by for each other, and use a clustered broker."""

import signal
import time
from contextlib import ExitStack, suppress

import pytest

from tests.faults.watching import (
    STATUS,
    THOROUGH,
    VIBRATION,
    alarm_delay,
    assert_stored_once,
    longest_gap,
    seconds_until,
    start_monitor,
    stored_times,
)
from tests.support.nats_cluster import start_cluster
from tests.support.programs import Postgres
from tests.support.reference import PLANT, reading
from tests.support.service import LIMIT, SAMPLES, Press
from tests.support.waiting import wait_for

TWO_PRESSES = PLANT + PLANT[PLANT.index("[presses.gravure-1]") :].replace("gravure-1", "gravure-2")
REDUNDANT = '[monitor]\nid = "m"\nredundant = true\n' + PLANT


def active_instance(press):
    return [status["instance"] for status in press.all(STATUS) if status["ready"]][-1]


def start_standby(plant, press):
    plant.start("--only", "monitor", ready=False)
    wait_for(lambda: "this one stands by" in plant.log, 60)
    return plant


def test_one_dashboard_shows_and_commands_two_monitors(mosquitto, postgres_url, service, connect):
    monitors = [
        service(
            f'[monitor]\nid = "hall-{n}"\npresses = ["gravure-{n}"]\n' + TWO_PRESSES,
            mosquitto.url,
            postgres_url,
        ).start("--only", "monitor", ready=False)
        for n in (1, 2)
    ]
    dashboard = service(TWO_PRESSES, mosquitto.url, postgres_url).start("--only", "dashboard")
    press = connect(mosquitto.port)
    for name in ("gravure-1", "gravure-2"):
        press.publish(f"restroll/{name}/a/telemetry", reading(188.5, 15.5, 5.7))
        alarm = press.expect(f"restroll/{name}/a/alarms/vibration_high", active=True)
        answer = dashboard.http.post(f"/api/v1/alarms/{alarm['id']}/ack", json={"comment": name})
        assert answer.json()["state"] == "acknowledged"
        history = SAMPLES.replace("gravure-1", name)
        assert len(wait_for(lambda history=history: dashboard.items(history))) == 1
    assert [each["monitor"] for each in dashboard.items("/api/v1/presses")] == ["hall-1", "hall-2"]

    monitors[1].stop(signal.SIGKILL)
    wait_for(lambda: dashboard.metric("restroll_press_monitored", press="gravure-2") == 0)
    assert dashboard.metric("restroll_press_monitored", press="gravure-1") == 1
    assert dashboard.http.post(f"/api/v1/alarms/{alarm['id']}/ack").status_code == 503


@pytest.mark.parametrize(
    ("broker", "how"),
    [
        ("mosquitto", "SIGKILL"),
        pytest.param("embedded_broker", "SIGSTOP", marks=pytest.mark.long),
        pytest.param("mosquitto", "SIGSTOP", marks=pytest.mark.long),
        pytest.param("mosquitto", "SIGTERM", marks=pytest.mark.long),
        pytest.param("embedded_broker", "SIGKILL", marks=pytest.mark.long),
    ],
)
def test_a_standby_takes_over_and_no_overlap_lifts_the_limit(
    request, postgres_url, service, connect, gateway, observed, broker, how
):
    broker = request.getfixturevalue(broker)
    press = connect(broker.port)
    first = start_monitor(service(REDUNDANT, broker.url, postgres_url), press)
    second = start_standby(service(REDUNDANT, broker.url, postgres_url), press)
    feed = gateway(broker.port)
    press.expect(LIMIT, speed_limit_m_s=17)
    alarm_delay(press, feed)
    feed.vibration_mm = 0.3
    time.sleep(1)
    cap = press.expect(LIMIT)["speed_limit_m_s"]
    instance, count, since = active_instance(press), len(press.all(LIMIT)), time.monotonic()

    first.process.send_signal(getattr(signal, how))
    waited = seconds_until(lambda: active_instance(press) != instance)
    observed("seconds until the standby assesses", waited, most=5)
    press.expect(VIBRATION, active=False, state="returned_unacknowledged")
    if how == "SIGSTOP":  # it wakes up believing that it is in charge
        first.process.send_signal(signal.SIGCONT)
    else:
        first.process.wait(30)
        first.start("--only", "monitor", ready=False)
    wait_for(lambda: "this one stands by" in first.log, 60)
    time.sleep(5 if THOROUGH else 0)

    limits = press.all(LIMIT)[count:]
    assert max(limit["speed_limit_m_s"] for limit in limits) <= cap < 17
    assert [each["sequence"] for each in limits] == sorted({each["sequence"] for each in limits})
    assert second.log.count("now the active one") == 1
    observed("longest gap between limits, seconds", longest_gap(press, since), most=5)
    assert_stored_once(second, feed.close(), postgres_url)


@pytest.mark.long
def test_neither_of_a_pair_needs_the_database(
    mosquitto, service, connect, gateway, observed, tmp_path
):
    with Postgres(tmp_path / "postgres") as server:
        database, press = server.new_database(), connect(mosquitto.port)
        first = start_monitor(service(REDUNDANT, mosquitto.url, database), press)
        start_standby(service(REDUNDANT, mosquitto.url, database), press)
        feed, instance = gateway(mosquitto.port), active_instance(press)
        wait_for(lambda: stored_times(first, database))
        server.stop()
        since = time.monotonic()
        time.sleep(15)
        assert active_instance(press) == instance
        observed("longest gap between limits, seconds", longest_gap(press, since), most=1)
        first.stop(signal.SIGKILL)
        waited = seconds_until(lambda: active_instance(press) != instance)
        observed("seconds until the standby assesses", waited, most=5)
        alarm_delay(press, feed)


@pytest.mark.long
@pytest.mark.parametrize("victim", ["the monitor's node", "another node"])
def test_a_nats_cluster_loses_a_node(postgres_url, service, gateway, observed, tmp_path, victim):
    with ExitStack() as stack:
        near, spare, far = nodes = start_cluster(tmp_path, stack)
        wait_for(lambda: all(node.says("metadata leader") for node in nodes), 60)

        def connected():  # the first client has to wait for the cluster to make its streams
            with suppress(AssertionError):
                return Press(far.port)

        press = wait_for(connected, 60)
        stack.callback(press.close)
        others = f'fallback_urls = ["{spare.url}", "{far.url}"]'
        plant = start_monitor(service(REDUNDANT, near.url, postgres_url, others), press)
        feed = gateway(far.port)
        press.expect(LIMIT, speed_limit_m_s=17)
        since = time.monotonic()
        (near if victim == "the monitor's node" else spare).kill()
        time.sleep(30)
        wait_for(lambda: longest_gap(press, time.monotonic() - 3) < 1, 60, "a steady limit")
        press.expect(LIMIT, speed_limit_m_s=17)
        observed("longest gap between limits, seconds", longest_gap(press, since))
        observed("seconds to the alarm and the lower limit", alarm_delay(press, feed), most=1)
        accepted = feed.close()
        assert_stored_once(plant, accepted, postgres_url)
        observed("samples stored once", len(accepted))
