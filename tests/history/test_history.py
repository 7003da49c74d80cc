import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.exc import DBAPIError

from restroll.guard import UnwinderGuard
from restroll.history import schema
from restroll.history.database import NewerDatabase, upgrade
from restroll.history.limits import read_limits
from restroll.history.records import Batch, LimitRecord, SetupRecord, sample_row
from restroll.history.samples import Span, read_all
from restroll.history.store import Store
from restroll.messages import Sample
from tests.history.recording import (
    SETUPS,
    START,
    connect,
    count,
    entry,
    keep_house,
    roll,
    samples,
    table,
    together,
    us,
)
from tests.support import reference


def test_the_migrations_build_the_schema(engine):
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_later_release_is_refused(engine):
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(NewerDatabase, match="format 9999"):
        upgrade(engine)


def test_samples_come_back_whole_and_once(engine):
    guard = UnwinderGuard(reference.config(), "gravure-1", "a", 0)
    readings = [reference.reading(300 - step / 10, 15, step / 100) for step in range(700)]
    readings += [{"diameter_mm": None, "rpm": -1e200, "vibration_mm": None}]
    samples = [Sample(**each, ts=reference.START + at / 10) for at, each in enumerate(readings)]
    records = [(sample, guard.assess(sample, sample.ts)) for sample in samples]
    for part in (records[:500], records[300:]):
        batch = Batch()
        for sample, assessment in part:
            batch.rows_of(assessment.setup).append(sample_row(sample, assessment))
        Store(engine).write(batch)

    stored = [row for page in read_all(engine, Span("gravure-1", "a"), 256) for row in page]
    assert [{key: row[key] for key in readings[0]} for row in stored] == readings
    for row, (_, assessment) in zip(stored, records, strict=True):
        live = assessment.document()
        shared = row.keys() & live.keys()
        assert {key: row[key] for key in shared} == {key: live[key] for key in shared}


def test_a_measured_speed_comes_back_to_the_millimetre(engine):
    speeds = [14.1372, 0.0, -3.5, None, 1e300, float("nan")]
    Store(engine).write(together(*(samples([at], speed=x) for at, x in enumerate(speeds))))
    stored = [
        row["measured_web_speed_m_s"] for row in next(read_all(engine, Span("gravure-1", "a")))
    ]
    assert stored == [14.137, 0, -3.5, None, None, None]


def test_a_sample_takes_80_bytes_at_most(tmp_path):
    engine, chance = connect(f"sqlite:///{tmp_path}/h.db"), random.Random(1)
    upgrade(engine)
    store = Store(engine)
    setups = {f"{n}": SetupRecord(f"{n}", f"press-{n}", "a", None, {}) for n in range(100)}

    def row(tenth):
        digest, lag, noise = chance.getrandbits(23), chance.randrange(90_000), chance.random()
        return (
            us(tenth / 10),
            digest,
            lag,
            300 + noise,
            900 + noise,
            noise,
            15 + noise,
            30 + noise,
            17_000,
            0,
        )

    for first in range(0, 1800, 60):
        rows = {name: [row(first + tenth) for tenth in range(60)] for name in setups}
        store.write(Batch(setups=setups, samples=rows))
    keep_house(engine, 1000)
    assert count(engine, schema.samples) == 180_000
    engine.dispose()
    assert (tmp_path / "h.db").stat().st_size / 180_000 <= 80


def test_two_monitors_at_once_double_nothing(engine):
    def write(arms):
        store = Store(engine)
        for at in range(0, 2000, 200):
            parts = [samples(range(at, at + 300), arm=arm) for arm in arms]
            limit = Batch(limits=[LimitRecord("gravure-1", START + at, 15.5, "top_speed", None)])
            alarm = together(entry(at, "raised"), entry(at + 5, "cleared"))
            store.write(together(*parts, alarm, roll(at), limit))

    with ThreadPoolExecutor() as pool:
        list(pool.map(write, ["ab", "ba"]))
    tables = (schema.samples, schema.alarm_events, schema.incidents, schema.rolls, schema.limits)
    assert [count(engine, each) for each in tables] == [4200, 20, 10, 10, 10]


def test_a_failed_batch_leaves_nothing_and_can_be_written_again(engine):
    store, batch = Store(engine), together(samples(range(5)), entry(1, "raised"), roll(0))
    with engine.begin() as connection:
        connection.exec_driver_sql("ALTER TABLE rolls RENAME TO away")
    with pytest.raises(DBAPIError):
        store.write(batch)
    assert count(engine, schema.samples) == count(engine, schema.incidents) == 0
    with engine.begin() as connection:
        connection.exec_driver_sql("ALTER TABLE away RENAME TO rolls")
    store.write(batch)
    assert len(next(read_all(engine, Span("gravure-1", "a")))) == 5


def test_the_journal_is_append_only(engine):
    Store(engine).write(entry(0, "reloaded", "configuration", active=None, user="anna"))
    for statement in (schema.alarm_events.update().values(user="x"), schema.alarm_events.delete()):
        with pytest.raises(DBAPIError, match="append-only"), engine.begin() as connection:
            connection.execute(statement)
    assert [row.user for row in table(engine, schema.alarm_events)] == ["anna"]


def test_odd_records_do_not_hold_up_their_batch(engine):
    odd = "a\0b\ud800'; --%s :x 🧻" + "".join(map(chr, range(0x4E00, 0x9000))) * 50
    setup = SETUPS["a"].with_roll(reference.config(), roll_id=odd)
    Store(engine).write(
        together(
            samples([0, 1]),
            samples([2], clock=1e14),
            entry(0, "raised", unwinder=odd, message=odd, user=odd, comment=odd),
            entry(float("nan"), "raised"),
            roll(0, float("inf"), setup=setup),
            Batch(limits=[LimitRecord(odd, START, 15.0, odd, odd)]),
        )
    )
    assert table(engine, schema.alarm_events)[0].comment.startswith("a\ufffdb\ufffd'; --%s :x 🧻")
    tables = (schema.samples, schema.alarm_events, schema.rolls, schema.limits)
    assert [count(engine, each) for each in tables] == [2, 2, 1, 1]


def test_a_roll_grows_and_never_goes_back(engine):
    for running in (60.0, 600.0, 60.0):
        Store(engine).write(roll(0, running=running))
    assert [(row.running_s, row.ended_us) for row in table(engine, schema.rolls)] == [
        (600, us(600))
    ]


def test_limits_come_back_from_the_one_in_force(engine):
    limits = [
        LimitRecord("gravure-1", START + at, 17 - at / 7, "resonance", "a" if at > 10 else None)
        for at in range(0, 50, 10)
    ]
    Store(engine).write(Batch(limits=limits))
    with engine.connect() as connection:
        assert read_limits(connection, "gravure-1", us(15), us(35)) == limits[1:4]
