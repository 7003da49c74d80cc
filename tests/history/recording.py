"""Batches as a monitor would hand them over. Times are seconds after the reference start."""

import pytest
from sqlalchemy import func, select

from restroll.config.history import HistoryTable
from restroll.config.setup import Setup
from restroll.history.database import open_database
from restroll.history.housekeeping import Housekeeping
from restroll.history.records import Batch, JournalEntry, sample_row
from restroll.messages import Assessment, RollSummary, Sample, Status
from tests.support import reference

START = reference.START
DAY = 86_400
SETUPS = {
    arm: Setup.configured(reference.config(reference.TWO_ARMS), "gravure-1", arm) for arm in "ab"
}
# For a test of logic that is the same on both databases.
sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def config_for(url):
    return reference.config(f'[database]\nurl = "{url}"\n' + reference.PLANT)


def connect(url):
    return open_database(config_for(url))


def us(seconds):
    return round((START + seconds) * 1e6)


def samples(
    times, vibration=0.3, *, clock=0, arm="a", status=Status.RUNNING, alarms=(), speed=None, **more
):
    """Samples that arrive at `times`, stamped by a clock that is `clock` seconds ahead."""
    batch = Batch()
    for at in times:
        whirl = vibration(at) if callable(vibration) else vibration
        readings = {"diameter_mm": 300.0, "rpm": 900.0, "vibration_mm": whirl} | more
        ts = START + at + clock
        assessment = Assessment(
            SETUPS[arm], ts, status, **readings,
            natural_frequency_hz=30.0, speed_limit_m_s=17.0, alarms=alarms,
        )  # fmt: skip
        sample = Sample(**readings, ts=ts, arrived=START + at, web_speed_m_s=speed)
        batch.rows_of(SETUPS[arm]).append(sample_row(sample, assessment))
    return batch


def entry(at, action, kind="vibration_high", *, clock=0, **more):
    cleared = action == "cleared"
    fields = {
        "press": "gravure-1",
        "unwinder": "a",
        "message": "Vibration is high.",
        "active": not cleared,
        "state": "returned_unacknowledged" if cleared else "unacknowledged",
        "severity": "warning",
    }
    times = {"ts": START + at + clock, "recorded": START + at}
    return Batch(journal=[JournalEntry(**times, kind=kind, action=action, **fields | more)])


def roll(at, learned=0.8, uncertainty=0.01, *, running=600.0, soft=False, setup=SETUPS["a"]):
    batch = Batch()
    batch.add_roll(
        RollSummary(
            setup, START + at, START + at + running, 900.0, 191.0, running, 55.0, 0.85,
            learned, uncertainty, soft, 0.3, 1.2, 0.2, 4.0,
        )
    )  # fmt: skip
    return batch


def together(*batches):
    whole = Batch()
    for batch in batches:
        whole.extend(batch)
    return whole


def keep_house(engine, at):
    house = Housekeeping(engine, HistoryTable())
    assert not all(house.step(START + at) for _ in range(2000)), "the work never ends"


def table(engine, which):
    with engine.connect() as connection:
        return connection.execute(select(which).order_by(*which.primary_key)).all()


def count(engine, which):
    with engine.connect() as connection:
        return connection.scalar(select(func.count()).select_from(which))
