import random

import pytest

from restroll.history.samples import Span
from restroll.history.store import Store
from restroll.history.trend import read_trend
from restroll.times import parse_time
from tests.history.recording import DAY, START, entry, keep_house, samples, sqlite_only, together


def trend(engine, start, end, points=1000):
    return read_trend(engine, Span("gravure-1", "a", START + start, START + end), points)


def test_each_bucket_equals_its_samples_whether_rolled_up_or_not(engine):
    chance = random.Random(5)
    times = chance.sample(range(3 * DAY), 150) + chance.sample(range(DAY, DAY + 1500), 700)
    values = {at: chance.uniform(0, 6) for at in times}
    times = list(values)
    chance.shuffle(times)
    Store(engine).write(together(samples(times[60:], values.get), samples(times, 9.0, arm="b")))
    keep_house(engine, 4 * DAY)
    Store(engine).write(samples(times[:60], values.get))

    ranges = [(0, 3 * DAY), (DAY + 7, DAY + 1234), (DAY + 61, DAY + 99), (4321, 2 * DAY + 77)]
    for start, end in ranges:
        for points in (1, 30, 300):
            found = trend(engine, start, end, points)
            assert 0 < len(found["ts"]) <= points
            inside = {at: value for at, value in values.items() if start <= at <= end}
            assert sum(found["samples"]) == len(inside)
            for index, ts in enumerate(found["ts"]):
                since = parse_time(ts) - START
                own = [v for at, v in inside.items() if 0 <= at - since < found["width_s"]]
                expected = [min(own), sum(own) / len(own), max(own)] if own else [None] * 3
                shown = [found["vibration_mm"][part][index] for part in ("min", "mean", "max")]
                assert shown == pytest.approx(expected, abs=1e-5)


@sqlite_only
def test_a_gap_breaks_the_line(engine):
    Store(engine).write(samples([0, 1, 2, 40, 41]))
    assert trend(engine, 0, 60)["vibration_mm"]["max"] == [0.3, 0.3, 0.3, None, 0.3, 0.3]


def test_a_peak_outlives_its_sample_at_any_zoom(engine):
    peaked = samples(range(0, 1200, 5), lambda at: 4.5 if at == 100 else 0.3)
    Store(engine).write(together(peaked, entry(900, "raised"), entry(910, "cleared")))
    keep_house(engine, 31 * DAY)
    for start, end in [(-DAY, 30 * DAY), (0, 1200), (99, 101)]:
        assert max(trend(engine, start, end)["vibration_mm"]["max"]) == 4.5
    assert trend(engine, 880, 900)["samples"] == [1] * 5  # the incident has kept its own


@sqlite_only
def test_a_long_range_reads_no_samples(engine, statements):
    Store(engine).write(samples(range(0, 30 * DAY, DAY // 2)))
    keep_house(engine, 30 * DAY)
    statements.clear()
    assert sum(trend(engine, 0, 30 * DAY)["samples"]) == 60
    assert not [sql for sql, _ in statements if "AS readings" in sql]
