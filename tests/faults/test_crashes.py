"""`kill -9`: nothing that the broker accepted is lost or doubled, and nothing is forgotten."""

import random
import signal
import time

import pytest

from tests.faults.watching import (
    NAMED,
    STATUS,
    THOROUGH,
    VIBRATION,
    assert_stored_once,
    query,
    start_monitor,
    stored_times,
)
from tests.support.reference import FLOOR, PLANT, reading
from tests.support.service import LIMIT, UNWINDER, restroll
from tests.support.waiting import wait_for


@pytest.mark.timeout(600)
@pytest.mark.parametrize(
    ("broker", "engine"),
    [
        ("mosquitto", "postgresql"),
        ("embedded_broker", "sqlite"),
        pytest.param("mosquitto", "sqlite", marks=pytest.mark.long),
        pytest.param("embedded_broker", "postgresql", marks=pytest.mark.long),
    ],
)
def test_every_accepted_sample_is_stored_once(
    request, service, connect, gateway, observed, broker, engine
):
    broker = request.getfixturevalue(broker)
    database = request.getfixturevalue("postgres_url") if engine == "postgresql" else None
    press = connect(broker.port, STATUS)
    plant = start_monitor(service(NAMED + PLANT, broker.url, database), press)
    # Slow enough for Mosquitto's default queue of 1,000 to outlast a restart.
    feed, moments = gateway(broker.port, rate_hz=300 if THOROUGH else 50), random.Random(7)
    for _ in range(kills := 20 if THOROUGH else 2):
        time.sleep(moments.uniform(0.05, 1))
        plant.stop(signal.SIGKILL)
        start_monitor(plant, press)
    accepted = feed.close()
    assert_stored_once(plant, accepted, database)
    assert len(stored_times(plant, database)) == len(accepted)
    observed(f"samples stored once over {kills} kills", len(accepted))


@pytest.mark.long
def test_killing_the_embedded_broker_with_it_loses_nothing(service, connect):
    plant = service().start()
    press, start = connect(plant.broker_port), round(time.time() * 10) * 100
    times = [start + step * 100 for step in range(300)]
    for step, ms in enumerate(times):
        press.send(reading(900 - step / 20, 15, ts=ms))
    plant.stop(signal.SIGKILL)
    assert_stored_once(plant.start(), [ms * 1000 for ms in times])


@pytest.mark.parametrize(
    ("broker", "has_ts"),
    [
        ("mosquitto", True),
        pytest.param("mosquitto", False, marks=pytest.mark.long),
        pytest.param("embedded_broker", True, marks=pytest.mark.long),
        ("embedded_broker", False),
    ],
)
def test_a_backlog_is_history_and_not_the_present(request, service, connect, broker, has_ts):
    broker = request.getfixturevalue(broker)
    press = connect(broker.port)
    plant = start_monitor(service(NAMED + PLANT, broker.url), press)
    plant.stop()
    for step in range(200):  # a full roll, which would allow the top speed
        ts = {"ts": time.time() - 20 + step / 10} if has_ts else {}
        press.send(reading(900 - step / 20, 17, **ts))
    start_monitor(plant, press)
    wait_for(lambda: len(stored_times(plant)) == 200)
    press.expect(f"{UNWINDER}/alarms/telemetry_lost", active=True)
    assert max(each["speed_limit_m_s"] for each in press.all(LIMIT)) <= FLOOR


def test_alarm_states_and_the_vibration_cap_outlive_a_crash(mosquitto, service, connect, gateway):
    plant = service(broker=mosquitto.url).start()
    press, feed = connect(mosquitto.port), gateway(mosquitto.port)
    press.expect(LIMIT, speed_limit_m_s=17)
    feed.vibration_mm = 6
    alarm = press.expect(VIBRATION, active=True)
    cap = press.expect(LIMIT, reason="vibration")["speed_limit_m_s"]
    shelf = {"duration_s": 600, "reason": "sensor check"}
    plant.http.post(f"/api/v1/alarms/{alarm['id']}/shelve", json=shelf).raise_for_status()
    plant.stop(signal.SIGKILL)
    feed.vibration_mm, count = 0.3, len(press.all(LIMIT))

    plant.start()
    press.expect(VIBRATION, active=False, state="shelved", comment="sensor check")
    press.expect(LIMIT, reason="vibration")
    assert max(each["speed_limit_m_s"] for each in press.all(LIMIT)[count:]) <= cap < 17
    journal = "SELECT action FROM alarm_events WHERE kind = 'vibration_high' ORDER BY recorded_us"
    wait_for(lambda: query(plant, journal) == [("raised",), ("shelved",), ("cleared",)])


@pytest.mark.long
def test_a_second_monitor_in_the_same_folder_is_refused(embedded_broker, service, connect):
    plant = service(NAMED + PLANT, embedded_broker.url)
    start_monitor(plant, connect(embedded_broker.port))
    second = restroll("serve", "--only", "monitor", "--config", plant.config)
    assert second.returncode == 1
    assert "another monitor is running" in second.stderr
    assert "m is assessing" in restroll("status", "--config", plant.config).stdout
    plant.stop(signal.SIGKILL)
    assert "m is not assessing" in restroll("status", "--config", plant.config).stderr
