import json
import time

import pytest

from restroll.errors import RestrollError
from restroll.history import importing, schema
from restroll.history.importing import Importer
from restroll.logs import LogOptions, open_log
from restroll.replay import Replay
from tests.history.recording import DAY, START, connect, count, keep_house, sqlite_only, table, us
from tests.support import reference


@pytest.fixture
def log_file(tmp_path):
    """Twenty minutes, with a whirl in the sixth and another that lasts to the end."""

    def vibration(at):
        return 6 + at / 10_000 if 300 <= at < 310 or at >= 1190 else 0.3 + at % 7 / 1000

    def speed(at):  # the press obeys the limit that the first whirl brings
        return 10 - min(max(at - 300, 0), 15) * 0.4

    rows = (
        reference.reading(900 - at / 10, speed(at), vibration(at), ts=START + at)
        for at in range(1200)
    )
    path = tmp_path / "log.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def take_in(engine, path):
    importer, replay = Importer(engine), Replay(reference.config())
    with open_log(path, LogOptions(), print) as log:
        for item in replay.run(log):
            importer.add(item.sample, item.assessment, item.events)
    importer.add_events(replay.finish())
    written_on_the_way = count(engine, schema.samples)
    importer.finish()
    return written_on_the_way


def test_a_log_brings_incidents_rolls_and_rollups_once(engine, log_file, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_SAMPLES", 101)
    assert take_in(engine, log_file) == 1111
    tables = (schema.samples, schema.alarm_events, schema.incidents, schema.rolls)
    first = [table(engine, each) for each in tables]
    samples, _, incidents, rolls = first
    assert (len(samples), len(rolls)) == (1200, 1)
    assert [(each.started_us, each.peak_vibration_mm) for each in incidents] == [
        (us(300), pytest.approx(6.0309)),
        (us(1190), pytest.approx(6.1199)),
    ]
    assert incidents[1].ended_us == us(1199)

    monkeypatch.setattr(importing, "BATCH_SAMPLES", 500)
    take_in(engine, log_file)
    assert [table(engine, each) for each in tables] == first
    assert table(engine, schema.rollups)[-1].samples == 1200


@sqlite_only
def test_an_old_log_is_kept_from_the_day_of_its_import(engine, log_file):
    take_in(engine, log_file)
    today = time.time() - START
    keep_house(engine, today + 29 * DAY)
    assert count(engine, schema.samples) == 1200
    keep_house(engine, today + 31 * DAY)
    left = {row.ts_us for row in table(engine, schema.samples)}
    assert left >= set(map(us, range(180, 370)))
    assert us(0) not in left


def test_a_database_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "h.db").write_text("not a database, but long enough to be looked at")
    with pytest.raises(RestrollError, match=r"h\.db: cannot be opened: file is not a database"):
        Importer(connect(f"sqlite:///{tmp_path}/h.db"))
