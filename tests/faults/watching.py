"""Looking at a monitor from outside: through the broker and the database."""

import os
import time
from itertools import pairwise

from sqlalchemy import create_engine, text
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import NullPool

from tests.support.service import LIMIT, UNWINDER
from tests.support.waiting import wait_for

THOROUGH = os.environ.get("RESTROLL_THOROUGH") == "1"

NAMED = '[monitor]\nid = "m"\n'
STATUS = "restroll/monitors/m/status"
AT_RISK = "restroll/monitors/m/alarms/history_at_risk"
VIBRATION = f"{UNWINDER}/alarms/vibration_high"


def start_monitor(plant, press, status=STATUS):
    """Without a dashboard. Returns once a process that was not heard before is assessing."""
    known = {each["instance"] for each in press.all(status)}
    plant.start("--only", "monitor", ready=False)
    wait_for(
        lambda: any(s["ready"] and s["instance"] not in known for s in press.all(status)[-3:]),
        60,
        "the monitor",
    )
    return plant


def query(plant, sql, database=None):
    url = database or f"sqlite:///{plant.folder}/restroll-data/restroll.db"
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=NullPool)
    try:
        with engine.connect() as connection:
            return connection.execute(text(sql)).all()
    except DBAPIError:
        return []


def stored_times(plant, database=None):
    return [row[0] for row in query(plant, "SELECT ts_us FROM samples ORDER BY ts_us", database)]


def assert_stored_once(plant, accepted, database=None):
    assert len(accepted) > 10
    wait_for(lambda: set(stored_times(plant, database)) >= set(accepted), 60, "all samples")
    stored = stored_times(plant, database)
    assert len(stored) == len(set(stored))


def seconds_until(condition, timeout_s=40):
    began = time.monotonic()
    wait_for(condition, timeout_s)
    return time.monotonic() - began


def alarm_delay(press, gateway):
    """Seconds from the roll's starting to shake until the alarm and the lower limit are out."""
    began, gateway.vibration_mm = time.monotonic(), 6
    press.expect(VIBRATION, active=True)
    press.expect(LIMIT, reason="vibration")
    return time.monotonic() - began


def longest_gap(press, since, topic=LIMIT):
    """The longest time without a message, from the monotonic time `since` until now."""
    times = [m.timestamp for m in list(press.heard) if m.topic == topic and m.timestamp > since]
    return max(b - a for a, b in pairwise([since, *times, time.monotonic()]))
