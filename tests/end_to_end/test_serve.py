"""`restroll serve` as a process: starting, bad messages, roll changes, silence and stopping."""

import csv
import io
import signal
import socket
import time

import psutil
import pytest

from tests.support.processes import assert_all_end
from tests.support.programs import Mosquitto
from tests.support.reference import FLOOR, START, natural_frequency, reading
from tests.support.service import LIMIT, SAMPLES, UNWINDER, restroll
from tests.support.waiting import wait_for

STATE = f"{UNWINDER}/state"


@pytest.mark.parametrize(
    "how", [signal.SIGTERM, pytest.param(signal.SIGINT, marks=pytest.mark.long)]
)
def test_a_signal_stops_everything_and_loses_nothing(service, connect, how):
    plant = service().start()
    children = psutil.Process(plant.process.pid).children(recursive=True)
    press = connect(plant.broker_port)
    press.send([reading(900 - step / 20, 15, ts=START + step / 10) for step in range(300)])
    press.expect(STATE, diameter_mm=900 - 299 / 20)

    assert plant.stop(how) == 0
    assert_all_end(children)
    assert "Traceback" not in plant.log
    assert len(plant.start().items(SAMPLES)) == 300


def test_a_killed_service_leaves_no_orphan(service):
    plant = service().start()
    children = psutil.Process(plant.process.pid).children(recursive=True)
    listening = {c.laddr.ip for p in children for c in p.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    plant.stop(signal.SIGKILL)
    assert_all_end(children)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_the_broker_says_when_the_monitor_is_gone(embedded_broker, service, connect, how):
    plant = service(broker=embedded_broker.url)
    plant.environment["RESTROLL_MONITOR_ID"] = "hall-2"
    plant.start("--only", "monitor", ready=False)
    press = connect(plant.broker_port)
    press.expect("restroll/monitors/hall-2", 60, online=True)
    plant.stop(how)
    press.expect("restroll/monitors/hall-2", online=False)
    assert connect(plant.broker_port).expect(LIMIT)["speed_limit_m_s"] <= FLOOR


@pytest.mark.long
def test_it_waits_for_an_outside_broker_and_survives_its_restart(service, connect, tmp_path):
    with Mosquitto(tmp_path / "mosquitto") as broker:
        broker.stop()
        plant = service(broker=broker.url).start(ready=False)
        wait_for(lambda: plant.status("/healthz") == 200, 60)
        assert plant.status("/readyz") == 503
        wait_for(lambda: f"Waiting for the broker at 127.0.0.1:{broker.port}" in plant.log)
        for diameter_mm in (191.5, 191.4):
            broker.start()
            plant.wait_until_ready()
            press = connect(broker.port)
            press.expect(LIMIT)
            press.send(reading(diameter_mm, 14.5))
            press.expect(STATE, diameter_mm=diameter_mm)
            broker.stop()
            wait_for(lambda: plant.status("/readyz") == 503)


def test_malformed_messages_are_counted_and_stop_nothing(service, connect):
    plant = service().start()
    press = connect(plant.broker_port)
    bad = [
        b"null",
        b"\xff\xfe\xfd",
        b"{",
        b"[" * 100_000,
        b"17",
        b'{"rpm": 1}',
        b'{"diameter_mm": []}',
    ]
    for payload in bad * 10:
        press.send(payload)
    press.publish("restroll/nowhere/a/telemetry", reading(191.5, 14.5))
    press.send([{"rpm": 1}, reading(191.5, 14.5)])

    press.expect(STATE, diameter_mm=191.5)
    wait_for(lambda: plant.metric("restroll_messages_refused_total", reason="malformed") == 71)
    assert plant.metric("restroll_messages_refused_total", reason="unknown_unwinder") == 1
    assert "nowhere" not in plant.http.get("/metrics").text
    assert "diameter_mm is missing" in plant.log
    assert plant.log.count("Refused a message") < 15


def test_the_roll_topic_changes_the_model_and_history_keeps_both(service, connect):
    plant = service().start()
    press = connect(plant.broker_port)
    press.send(reading(191.5, 14.5))
    press.expect(STATE, diameter_mm=191.5)
    press.publish(f"{UNWINDER}/roll", {"core": "no-such-core"})
    press.publish(f"{UNWINDER}/roll", {"roll_id": "=1+1", "roll_width_mm": 3600})
    press.send(reading(191.5, 14.5))
    narrow = natural_frequency(191.5, width_mm=3600)
    state = press.expect(STATE, roll_id="=1+1")
    assert state["natural_frequency_hz"] == pytest.approx(narrow, rel=1e-5)
    assert "no core 'no-such-core'" in plant.log

    wait_for(lambda: len(plant.items(SAMPLES)) == 2)
    rows = list(csv.DictReader(io.StringIO(plant.http.get(f"{SAMPLES}?format=csv").text)))
    assert [row["roll_id"] for row in rows] == ["", "'=1+1"]
    assert [float(row["natural_frequency_hz"]) for row in rows] == pytest.approx(
        [natural_frequency(191.5), narrow], rel=1e-5
    )


def test_silence_raises_an_alarm_and_the_limit_keeps_its_beat(service, connect):
    plant = service().start()
    press = connect(plant.broker_port)
    press.send(reading(900, 17))
    press.expect(STATE, diameter_mm=900)
    began, count = time.monotonic(), len(press.all(LIMIT))
    press.expect(f"{UNWINDER}/alarms/telemetry_lost", active=True)
    limits = press.all(LIMIT)[count:]
    assert len(limits) >= int(time.monotonic() - began) - 1
    assert [each["sequence"] - limits[0]["sequence"] for each in limits] == [*range(len(limits))]
    limit = press.expect(LIMIT, reason="no_data")
    assert limit["speed_limit_m_s"] == pytest.approx(FLOOR, rel=0.006)
    wait_for(lambda: plant.metric("restroll_natural_frequency_hertz") is None)
    assert plant.metric("restroll_last_sample_timestamp_seconds") == pytest.approx(
        time.time(), abs=60
    )


def test_monitor_and_dashboard_run_apart_on_one_configuration(service, connect):
    monitor = service().start("--only", "monitor", ready=False)
    dashboard = service()
    dashboard.config, dashboard.http = monitor.config, monitor.http
    dashboard.start("--only", "dashboard")
    connect(monitor.broker_port).send(reading(191.5, 14.5))
    wait_for(lambda: dashboard.items(SAMPLES))
    monitor.stop()
    wait_for(lambda: dashboard.status("/readyz") == 503)
    assert dashboard.items("/api/v1/unwinders")[0]["status"] == "no_data"


def test_a_taken_http_port_is_one_clear_line(service):
    plant = service()
    with socket.create_server(("127.0.0.1", plant.port)):
        result = restroll("serve", "--config", plant.config)
    assert result.returncode == 1
    assert result.stderr.startswith(f"error: http.listen: cannot listen on 127.0.0.1:{plant.port}")
    assert len(result.stderr.splitlines()) == 1


def test_history_pages_ranges_and_problems(service, connect):
    plant = service().start()
    # A clock that counts whole seconds, and a message that is delivered twice.
    batch = [reading(900 - step / 20, 15, ts=START + step // 10) for step in range(50)]
    press = connect(plant.broker_port)
    press.send(batch)
    press.send(batch)
    wait_for(lambda: plant.metric("restroll_samples_stored_total") == 100)

    pages = [plant.http.get(SAMPLES, params={"limit": 7}).json()]
    while pages[-1]["next"] and len(pages) < 20:
        cursor = pages[-1]["next"]
        pages.append(plant.http.get(SAMPLES, params={"limit": 7, "cursor": cursor}).json())
    diameters = [item["diameter_mm"] for page in pages for item in page["items"]]
    assert diameters == [sample["diameter_mm"] for sample in batch]
    some = plant.http.get(f"{SAMPLES}?from=2026-03-02T07:15:01+01:00&to={START + 2}").json()
    assert {item["ts"][11:19] for item in some["items"]} == {"06:15:01", "06:15:02"}

    for path, status, detail in [
        (f"{SAMPLES}?from=yesterday", 422, "from: 'yesterday' is not a time"),
        (f"{SAMPLES}?limit=0", 422, "limit: "),
        (f"{SAMPLES}?cursor=x", 422, "cursor: "),
        (SAMPLES.replace("/a/", "/z/"), 404, "There is no unwinder"),
    ]:
        answer = plant.http.get(path)
        assert answer.headers["content-type"] == "application/problem+json"
        assert answer.status_code == answer.json()["status"] == status
        assert answer.json()["detail"].startswith(detail)
