"""The runner, through a real broker."""

import json
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from restroll.link import Link
from restroll.times import parse_time
from restroll_cli.broker import EmbeddedBroker
from restroll_simulator.runner import run
from tests.simulator.reference import config_with
from tests.support.programs import reserve_port
from tests.support.waiting import wait_for

EXACT = {"diameter_noise_mm": 0, "rpm_noise_percent": 0}
LIMIT = "restroll/gravure-1/speed-limit"


@contextmanager
def simulating(config):
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, config, stop, presses=["gravure-1"], duration_s=60)
        try:
            yield
        finally:
            stop.set()
            running.result(10)


def listener(config):
    link = Link(config.mqtt, "test", ["restroll/+/a/+"])
    wait_for(lambda: link.poll(0.05) is None or link.ready, what="the subscription")
    return closing(link)


def speed(message):
    sample = json.loads(message.payload)
    return math.pi * sample["diameter_mm"] / 1e3 * sample["rpm"] / 60


def test_it_announces_its_roll_reports_and_obeys(embedded_broker, caplog):
    config = config_with(embedded_broker.url, start_speed_m_s=10, **EXACT)
    heard = []
    with listener(config) as link, simulating(config):
        wait_for(lambda: heard.extend(link.poll(0.05)) or len(heard) > 10, what="telemetry")
        roll, *samples = heard
        assert roll.topic == "restroll/gravure-1/a/roll"
        assert json.loads(roll.payload)["roll_id"].startswith("SIM-")
        assert {sample.topic for sample in samples} == {"restroll/gravure-1/a/telemetry"}
        assert speed(samples[-1]) == pytest.approx(10, abs=0.01)
        assert parse_time(json.loads(samples[-1].payload)["ts"]) == pytest.approx(
            time.time(), abs=5
        )

        link.publish(LIMIT, b"nonsense", qos=1)
        link.publish(LIMIT, b'{"speed_limit_m_s": 9.6, "sequence": 1, "valid_for_s": 3}', qos=1)
        wait_for(lambda: any(speed(m) < 9.61 for m in link.poll(0.05)), what="the press to slow")
    assert "not a speed limit" in caplog.text


def test_it_waits_for_a_broker_that_is_down(tmp_path, caplog):
    broker = EmbeddedBroker(tmp_path, reserve_port())
    config = config_with(broker.url)
    with simulating(config):
        wait_for(lambda: "Waiting for the broker" in caplog.text, what="the warning")
        with broker, listener(config) as link:
            wait_for(lambda: any("telemetry" in m.topic for m in link.poll(0.05)), what="a sample")


def test_the_duration_ends_even_the_wait_for_a_broker():
    started = time.monotonic()
    run(config_with(f"mqtt://127.0.0.1:{reserve_port()}"), threading.Event(), duration_s=0.3)
    assert 0.3 <= time.monotonic() - started < 10
