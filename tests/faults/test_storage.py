"""Whatever happens to the database or the disk, alarms and limits go on."""

import os
import sqlite3
import sys
import time
from contextlib import closing

import psutil
import pytest

from tests.faults.watching import (
    AT_RISK,
    NAMED,
    STATUS,
    THOROUGH,
    alarm_delay,
    assert_stored_once,
    longest_gap,
    query,
    start_monitor,
    stored_times,
)
from tests.support.programs import Postgres
from tests.support.reference import PLANT, reading
from tests.support.service import LIMIT, UNWINDER
from tests.support.waiting import wait_for

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's prlimit")


@pytest.fixture
def running(mosquitto, service, connect, gateway):
    """A monitor that has stored its first samples, with its press and its gateway."""

    def start(database=None, settings=""):
        press = connect(mosquitto.port)
        plant = start_monitor(service(NAMED + settings + PLANT, mosquitto.url, database), press)
        feed = gateway(mosquitto.port, rate_hz=50)
        wait_for(lambda: stored_times(plant, database))
        press.expect(LIMIT, speed_limit_m_s=17)
        return plant, press, feed

    return start


def assert_protected(press, feed, observed, since):
    press.expect(AT_RISK, active=True)
    observed("seconds to the alarm and the lower limit", alarm_delay(press, feed), most=0.3)
    observed("longest gap between limits, seconds", longest_gap(press, since), most=1)


def fill_the_disk(plant, most_bytes):
    """No file of the monitor may grow past this, which fails a write as a full disk does."""
    process = psutil.Process(plant.process.pid)
    process.rlimit(psutil.RLIMIT_FSIZE, (most_bytes, psutil.RLIM_INFINITY))


@pytest.mark.timeout(600)
def test_postgresql_down(running, observed, tmp_path):
    with Postgres(tmp_path / "postgres") as server:
        database = server.new_database()
        plant, press, feed = running(database)
        server.stop()
        since = time.monotonic()
        time.sleep(180 if THOROUGH else 0)
        assert_protected(press, feed, observed, since)
        assert press.expect(STATUS)["spool_bytes"] > 0
        plant.stop()  # the spool is on disk, and a start needs no database either
        start_monitor(plant, press)

        server.start()
        since, accepted = time.monotonic(), feed.close()
        assert_stored_once(plant, accepted, database)
        observed(f"seconds to drain {len(accepted):,} samples", time.monotonic() - since)
        press.expect(AT_RISK, active=False)
        kinds = "SELECT kind FROM alarm_events WHERE action = 'raised'"
        assert {("vibration_high",), ("history_at_risk",)} <= {*query(plant, kinds, database)}


@pytest.mark.long
def test_sqlite_locked(running, observed):
    plant, press, feed = running()
    with closing(sqlite3.connect(plant.folder / "restroll-data/restroll.db", timeout=30)) as other:
        other.execute("BEGIN EXCLUSIVE")
        since = time.monotonic()
        time.sleep(30 if THOROUGH else 0)
        assert_protected(press, feed, observed, since)
    assert_stored_once(plant, feed.close())
    press.expect(AT_RISK, active=False)


@linux_only
def test_a_full_disk(running, observed):
    plant, press, feed = running()
    fill_the_disk(plant, 0)
    since = time.monotonic()
    time.sleep(30 if THOROUGH else 0)
    assert_protected(press, feed, observed, since)
    fill_the_disk(plant, psutil.RLIM_INFINITY)
    assert_stored_once(plant, feed.close())
    press.expect(AT_RISK, active=False)
    assert press.expect(STATUS)["history_lost"] == 0


@linux_only
@pytest.mark.long
def test_what_a_full_disk_costs_is_counted(running, observed):
    plant, press, feed = running()
    before = len(feed.close())
    wait_for(lambda: len(stored_times(plant)) == before)
    fill_the_disk(plant, 0)
    for message in range(150):
        ts = time.time() - 1e5 + message * 100
        press.send([reading(900, 17, ts=ts + step / 10) for step in range(1000)])
    press.expect(AT_RISK, 60, active=True, severity="critical")
    fill_the_disk(plant, psutil.RLIM_INFINITY)
    press.expect(AT_RISK, 60, active=False)
    lost = press.expect(STATUS)["history_lost"]
    wait_for(lambda: len(stored_times(plant)) - before + lost == 150_000)
    observed("of 150,000 samples lost and counted", lost)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
@pytest.mark.long
def test_a_hung_disk_does_not_close_the_brokers_window(running, observed):
    plant, press, feed = running()
    press.publish(f"{UNWINDER}/roll", {"roll_id": "first"})
    folder = plant.folder / "restroll-data/monitor-m"
    wait_for(lambda: len(list(folder.glob("*.memory"))) == 2)
    os.mkfifo(pipe := folder / "pipe")  # opening it blocks, as a dead disk does
    for memory in list(folder.glob("*.memory")):
        os.link(pipe, folder / "link")
        (folder / "link").replace(memory)
    press.publish(f"{UNWINDER}/roll", {"roll_id": "second"})
    since = time.monotonic()
    time.sleep(30 if THOROUGH else 0)
    assert_protected(press, feed, observed, since)
    for memory in folder.glob("*.memory"):
        memory.unlink()
    pipe.read_bytes()
    assert_stored_once(plant, feed.close())
