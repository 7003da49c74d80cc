"""Brokers that restart, fall silent or refuse; clocks that jump; browsers that do not read."""

import socket
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from tests.faults.watching import (
    NAMED,
    STATUS,
    THOROUGH,
    VIBRATION,
    alarm_delay,
    assert_stored_once,
    longest_gap,
    seconds_until,
    start_monitor,
)
from tests.support.installed import missing
from tests.support.reference import FLOOR, PLANT, TWO_ARMS, reading
from tests.support.relay import Relay
from tests.support.service import LIMIT, UNWINDER
from tests.support.waiting import wait_for

LOST = f"{UNWINDER}/alarms/telemetry_lost"


@pytest.mark.long
def test_silence(mosquitto, service, connect, gateway, observed):
    press = connect(mosquitto.port)
    start_monitor(service(NAMED + PLANT, mosquitto.url), press)
    feed = gateway(mosquitto.port)
    press.expect(LIMIT, speed_limit_m_s=17)
    feed.paused = True
    waited = seconds_until(lambda: [alarm for alarm in press.all(LOST) if alarm["active"]])
    observed("seconds to telemetry_lost", waited, most=5)
    assert 0.99 * FLOOR < press.expect(LIMIT, reason="no_data")["speed_limit_m_s"] <= FLOOR
    feed.paused = False
    press.expect(LOST, active=False)
    press.expect(LIMIT, speed_limit_m_s=17)


def test_a_lost_broker_is_one_alarm_and_old_limits_stay_unsent(
    mosquitto, service, connect, gateway, observed
):
    plant = service(NAMED + TWO_ARMS, mosquitto.url).start()
    press = connect(mosquitto.port)
    gateway(mosquitto.port), gateway(mosquitto.port, "restroll/gravure-1/b")
    press.expect(LIMIT, speed_limit_m_s=17)

    def active():
        return [alarm for alarm in plant.items("/api/v1/alarms") if alarm["active"]]

    wait_for(lambda: not active())
    mosquitto.stop()
    time.sleep(20 if THOROUGH else 6)
    (alarm,) = wait_for(active)
    assert f"127.0.0.1:{mosquitto.port}" in alarm["message"]
    assert plant.http.post(f"/api/v1/alarms/{alarm['id']}/ack").json()["state"] == "acknowledged"

    mosquitto.start()  # it has forgotten every subscription
    since, late = time.time(), connect(mosquitto.port)
    observed("seconds to the first limit", seconds_until(lambda: late.all(LIMIT)), most=2)
    late.expect(LIMIT, speed_limit_m_s=17)
    assert min(limit["ts"] for limit in late.all(LIMIT)) >= time.strftime(
        "%Y-%m-%dT%H:%M:%S", time.gmtime(since - 1)
    )
    wait_for(lambda: not active())
    assert not [alarm for alarm in late.all(LOST) if alarm["active"]]
    assert late.expect("restroll/monitors/m/alarms/telemetry_lost", active=False)


@pytest.mark.long
def test_a_half_open_connection(mosquitto, service, connect, gateway, observed):
    press = connect(mosquitto.port)
    with closing(Relay(mosquitto.port)) as relay:
        plant = start_monitor(service(NAMED + PLANT, relay.url), press)
        feed = gateway(mosquitto.port)
        press.expect(LIMIT, speed_limit_m_s=17)
        since = time.monotonic()
        relay.forget_connections()
        time.sleep(0.2)
        feed.vibration_mm = 6
        press.expect(VIBRATION, 30, active=True)
        observed("seconds without a limit", longest_gap(press, since), most=5)
        assert_stored_once(plant, feed.close())


def test_unusable_messages_do_not_fill_the_window(mosquitto, service, connect):
    press = connect(mosquitto.port)
    start_monitor(service(NAMED + PLANT, mosquitto.url), press)
    for _ in range(100):  # five times Mosquitto's window
        press.send(b"\xff{")
    press.send(reading(188.5, 15.5, 5.7))
    press.expect(VIBRATION, active=True)
    wait_for(lambda: press.expect(STATUS)["refused"]["malformed"] == 100)


@pytest.mark.long
def test_a_shared_client_id_is_named_as_the_cause(mosquitto, service):
    twins = [service(NAMED + PLANT, mosquitto.url) for _ in range(2)]
    for twin in twins:
        twin.start("--only", "monitor", ready=False)
    wait_for(lambda: "another client uses the same client id" in twins[0].log, 60)


@pytest.mark.long
def test_a_refused_subscription_is_named(embedded_broker, service):
    plant = service(broker=embedded_broker.url, mqtt='prefix = "with space"')
    plant.start("--only", "monitor", ready=False)
    wait_for(lambda: "Waiting for the broker" in plant.log, 60)
    assert "Connected" not in plant.log


@pytest.mark.parametrize("jump_s", [3600, -3600])
@pytest.mark.long
def test_the_monitors_clock_jumps(mosquitto, service, connect, gateway, observed, jump_s):
    libraries = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    library = next(libraries, None) or missing("libfaketime is not installed")
    plant, press = service(NAMED + PLANT, mosquitto.url), connect(mosquitto.port)
    (offset := plant.folder / "offset").write_text("+0")
    plant.environment = {
        "LD_PRELOAD": str(library),
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "FAKETIME_CACHE_DURATION": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    start_monitor(plant, press)
    feed = gateway(mosquitto.port)
    hour = press.expect(LIMIT, speed_limit_m_s=17)["ts"][:13]
    since, count = time.monotonic(), len(press.all(LIMIT))
    (plant.folder / "next").write_text(f"{jump_s:+}")
    (plant.folder / "next").replace(offset)
    wait_for(lambda: press.expect(LIMIT)["ts"][:13] != hour)
    time.sleep(6 if THOROUGH else 1)
    assert {limit["speed_limit_m_s"] for limit in press.all(LIMIT)[count:]} == {17}
    observed("seconds to the alarm and the lower limit", alarm_delay(press, feed), most=0.3)
    observed("longest gap between limits, seconds", longest_gap(press, since), most=1)
    assert_stored_once(plant, feed.close())


@pytest.mark.long
@pytest.mark.parametrize("jump_s", [3600, -3600])
def test_the_gateways_clock_jumps(mosquitto, service, connect, gateway, observed, jump_s):
    press = connect(mosquitto.port)
    plant = start_monitor(service(NAMED + PLANT, mosquitto.url), press)
    feed = gateway(mosquitto.port)
    press.expect(LIMIT, speed_limit_m_s=17)
    feed.clock_offset_s = jump_s
    time.sleep(6)
    assert press.expect(LIMIT)["speed_limit_m_s"] == 17
    assert not [alarm for alarm in press.all(LOST) if alarm["active"]]
    observed("seconds to the alarm and the lower limit", alarm_delay(press, feed), most=0.3)
    assert_stored_once(plant, feed.close())


@pytest.mark.long
def test_browsers_that_do_not_read(mosquitto, service, connect, gateway, observed):
    arm = PLANT[PLANT.index("[presses.gravure-1]") :]
    others = "".join(arm.replace("gravure-1", f"idle-{number}") for number in range(100))
    plant = service(PLANT + others, mosquitto.url).start()
    press, feed = connect(mosquitto.port), gateway(mosquitto.port)
    (dashboard,) = (
        child
        for child in psutil.Process(plant.process.pid).children(recursive=True)
        if any(c.laddr.port == plant.port for c in child.net_connections())
    )
    browsers = [socket.socket() for _ in range(20)]
    for browser in browsers:
        browser.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        browser.connect(("127.0.0.1", plant.port))
        browser.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
    time.sleep(30)
    before = dashboard.memory_info().rss
    time.sleep(30)
    observed("MB that the dashboard grew", (dashboard.memory_info().rss - before) / 1e6, most=10)
    observed("seconds to the alarm and the lower limit", alarm_delay(press, feed), most=0.3)
    assert plant.status("/readyz") == 200
    assert plant.stop() == 0
    for browser in browsers:
        browser.close()
