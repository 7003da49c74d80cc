import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from restroll.config.history import HistoryTable
from restroll.history import housekeeping, schema
from restroll.history.database import upgrade, writing
from restroll.history.housekeeping import Housekeeping
from restroll.history.records import Batch, LimitRecord, unpack_flags
from restroll.history.store import Store
from restroll.messages import AlarmKind
from tests.history.recording import (
    DAY,
    START,
    connect,
    count,
    entry,
    keep_house,
    samples,
    sqlite_only,
    table,
    together,
    us,
)

YEAR = 365 * DAY


def rolled_up(engine, width_s):
    return [row for row in table(engine, schema.rollups) if row.width_s == width_s]


def arrivals(engine):
    return [(row.ts_us + row.lag_us - us(0)) / 1e6 for row in table(engine, schema.samples)]


def test_every_width_has_minimum_mean_and_maximum(engine):
    alarms = (AlarmKind.NEAR_RESONANCE, AlarmKind.CHUCK_SOFT)
    Store(engine).write(
        together(
            samples(range(0, 3600, 2), lambda at: at / 1000, rpm=-900.0),
            samples([1], None, alarms=alarms[:1]),
            samples([61], None, alarms=alarms[1:]),
        )
    )
    keep_house(engine, 4000)
    assert [len(rolled_up(engine, width)) for width in (60, 600, 3600, 86_400)] == [60, 7, 2, 1]
    second, (day,) = rolled_up(engine, 60)[1], rolled_up(engine, 86_400)
    assert (second.vibration_mm_min, second.vibration_mm_max, second.samples) == (0.06, 0.118, 31)
    assert (day.samples, day.vibration_mm_count, day.vibration_mm_max) == (1802, 1800, 3.598)
    assert day.vibration_mm_sum / 1800 == pytest.approx(1.799)
    assert day.web_speed_m_s_min == pytest.approx(math.pi * 0.3 * 15)
    assert (day.frequency_ratio_max, day.speed_limit_m_s_min) == (0.5, 17)
    assert unpack_flags(day.alarms)[1] == alarms


def test_a_latecomer_is_rolled_up_and_a_purged_peak_stays(engine):
    Store(engine).write(samples(range(10), 4.0))
    keep_house(engine, 100)
    Store(engine).write(samples([1000], 5.0, clock=-980))
    keep_house(engine, 1100)
    assert [(row.samples, row.vibration_mm_max) for row in rolled_up(engine, 3600)] == [(11, 5)]
    keep_house(engine, 31 * DAY)
    Store(engine).write(samples([32 * DAY], 0.1, clock=30 - 32 * DAY))
    keep_house(engine, 33 * DAY)
    (day,) = rolled_up(engine, 86_400)
    assert (day.vibration_mm_min, day.vibration_mm_max) == (0.1, 5)


def test_a_broken_sensor_does_not_stop_the_rollups(engine):
    wild = [1.7e308, -1.7e308, 5e-324, math.inf]
    parts = [samples([at, at + 9], x, rpm=x, diameter_mm=x) for at, x in enumerate(wild)]
    Store(engine).write(together(*parts, samples([30], 2.0)))
    keep_house(engine, 100)
    assert [(row.samples, row.vibration_mm_max) for row in rolled_up(engine, 60)] == [(9, 2)]


@pytest.mark.parametrize("clock", [0, -20 * YEAR, 20 * YEAR])
def test_age_counts_from_arrival_and_incidents_keep_their_samples(engine, clock):
    alarm = together(entry(600, "raised", clock=clock), entry(700, "cleared", clock=clock))
    Store(engine).write(together(samples(range(0, 1800, 10), clock=clock), alarm))
    Store(engine).write(samples(range(0, 1800, 10), clock=clock, arm="b"))
    keep_house(engine, 30 * DAY - 1)
    assert count(engine, schema.samples) == 360
    keep_house(engine, 31 * DAY)
    left = arrivals(engine)
    assert set(range(480, 761, 10)) <= set(left) <= set(range(360, 900, 10))
    assert len(left) == len(set(left))
    assert sum(row.samples for row in rolled_up(engine, 60)) == 360
    keep_house(engine, 3 * YEAR)
    assert (arrivals(engine), count(engine, schema.rollups)) == (left, 0)


def test_an_incident_keeps_its_samples_across_a_jump_of_their_clock(engine):
    before, after = samples(range(0, 650, 10)), samples(range(650, 1800, 10), clock=-YEAR)
    alarm = together(entry(600, "raised"), entry(700, "cleared", clock=-YEAR))
    Store(engine).write(together(before, after, alarm))
    keep_house(engine, 31 * DAY)
    assert set(range(480, 761, 10)) <= set(arrivals(engine)) <= set(range(360, 900, 10))


def test_limits_go_unless_in_force_or_in_an_incident(engine):
    times = range(0, 70_000, 50)
    limits = [LimitRecord("gravure-1", START + at, 15.0, "resonance", "a") for at in times]
    Store(engine).write(together(Batch(limits=limits), entry(600, "raised"), entry(700, "cleared")))
    keep_house(engine, 30 * DAY - 1)
    assert count(engine, schema.limits) == len(times)
    keep_house(engine, 32 * DAY)
    left = [row.recorded_us for row in table(engine, schema.limits)]
    assert left == [us(at) for at in (*range(450, 751, 50), times[-1])]


@sqlite_only
def test_a_step_is_small_and_an_idle_one_asks_nothing(engine, statements):
    Store(engine).write(samples(range(0, 12_000, 20)))
    keep_house(engine, DAY)
    house, left = Housekeeping(engine, HistoryTable()), [600]
    while house.step(START + 31 * DAY):
        left.append(count(engine, schema.samples))
    assert left == list(range(600, -1, -60))
    statements.clear()
    assert not house.step(START + 31 * DAY + 1)
    assert statements == []


@sqlite_only
def test_a_leap_of_the_monitors_clock_deletes_nothing_for_an_hour(engine):
    Store(engine).write(samples(range(5)))
    house = Housekeeping(engine, HistoryTable())
    for at, left in [(10, 5), (YEAR, 5), (YEAR + 3000, 5), (YEAR + 3601, 0)]:
        while house.step(START + at):
            pass
        assert count(engine, schema.samples) == left


def test_monitors_that_write_and_keep_house_at_once_miss_nothing(engine):
    def monitor(arm):
        store = Store(engine)
        for at in range(0, 600, 25):
            store.write(samples(range(at, at + 25), arm=arm))
            Housekeeping(engine, HistoryTable()).step(START + DAY)

    with ThreadPoolExecutor() as pool:
        list(pool.map(monitor, "aab"))
    keep_house(engine, DAY)
    assert [row.samples for row in rolled_up(engine, 86_400)] == [600, 600]


def test_a_frozen_monitor_holds_up_no_other(postgres_url):
    engine = connect(postgres_url)
    upgrade(engine)
    Store(engine).write(together(samples([0]), samples([0], arm="b")))
    with writing(engine) as frozen:
        frozen.exec_driver_sql("SELECT * FROM unwinders WHERE name = 'a' FOR NO KEY UPDATE")
        keep_house(engine, DAY)
        assert len(rolled_up(engine, 60)) == 1
    engine.dispose()


def test_a_log_that_a_reader_has_let_grow_is_cut_back(tmp_path, monkeypatch):
    monkeypatch.setattr(housekeeping, "LONG_LOG_PAGES", 50)
    engine, log = connect(f"sqlite:///{tmp_path}/h.db"), tmp_path / "h.db-wal"
    upgrade(engine)
    Store(engine).write(samples(range(5000)))
    assert log.stat().st_size > 300_000
    keep_house(engine, 0)
    assert log.stat().st_size == 0
    engine.dispose()
