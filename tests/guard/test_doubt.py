"""Doubt never raises a limit or clears an alarm, whatever the clocks and sensors do."""

import math
from random import Random

import pytest

from restroll.messages import Sample
from tests.guard.timeline import Timeline, soft_roll
from tests.support.reference import FLOOR, START, safe_speed

ODD = (math.nan, math.inf, -math.inf, None, 1e308, -1e308)


def in_alarm():
    line = Timeline(diameter=230, speed=16.8)
    line.run(to=197)
    assert "near_resonance" in line.arm.alarms
    return line


def test_without_data_the_limit_is_the_lowest_safe_speed():
    line = Timeline(diameter=600)
    assert line.limit == pytest.approx(FLOOR, abs=0.01)
    line.run(5)
    assert line.limit == 17
    line.wait(4.2)
    assert line.limit == pytest.approx(FLOOR, abs=0.01)
    assert line.arm.latest.alarms == ("telemetry_lost",)
    assert line.run(1)[-1].alarms == ()
    assert line.limit == 17


def test_in_a_short_gap_the_limit_goes_on_falling():
    line = Timeline(diameter=260, speed=17)
    line.run(to=212, obey=True)
    before = line.limit
    line.wait(3)
    assert line.limit < before - 0.3
    assert "telemetry_lost" not in line.raised


def test_silence_on_a_soft_roll_falls_back_to_what_was_learned():
    line = soft_roll()
    line.wait(5)
    assert line.limit == pytest.approx(0.6 * FLOOR, rel=0.06)
    assert line.press.fallback().speed_limit_m_s == line.limit


@pytest.mark.parametrize("retained", [True, False])
def test_retained_or_replayed_good_news_changes_nothing(retained):
    line = in_alarm()
    limit, stamp = line.limit, START + line.now
    for count in range(100):
        result = line.send(
            900, 10, ts="now" if retained else stamp - 600 + count, retained=retained
        )
        assert result.status == "late"
        assert result.speed_limit_m_s <= limit
        assert "near_resonance" in result.alarms


def test_late_bad_news_still_counts():
    line = Timeline(diameter=300)
    line.run(5)
    result = line.send(line.diameter, 15, 7.0, ts=START + line.now - 3)
    assert result.status == "late"
    assert "vibration_high" in result.alarms
    assert line.limit < 15


@pytest.mark.parametrize("jump_s", [3600, -3600, 1e9, -5])
def test_a_clock_jump_is_ridden_out(jump_s):
    line = soft_roll()
    limit = line.limit
    line.clock_error = jump_s
    results = line.run(6, obey=True)
    assert results[-1].status == "running"
    assert max(each.speed_limit_m_s for each in results) < limit * 1.02
    assert "chuck_soft" in results[-1].alarms
    assert not line.raised & {"telemetry_lost", "sensor_fault"}


def test_a_clock_that_is_wrong_and_drifts_is_as_good_as_a_right_one():
    line = Timeline(diameter=600)
    for count in range(1000):
        line.clock_error = -1e8 - count * 1e-4
        assert line.turn().status == "running"


@pytest.mark.parametrize("seed", range(12))
def test_no_value_that_is_not_finite_lifts_a_limit_or_clears_an_alarm(seed):
    line, chance = in_alarm(), Random(seed)
    for _ in range(150):
        limit = line.limit
        readings = {"diameter_mm": chance.choice((197, 900)), "rpm": chance.choice((300, 1500))}
        readings[chance.choice(list(readings))] = chance.choice(ODD)
        sample = Sample(**readings, vibration_mm=chance.choice((0.1, *ODD)))
        line.wait(0.1)
        result = line.assess(sample, ts=chance.choice(("now", "now", math.nan, math.inf, None)))
        assert 0 < result.speed_limit_m_s <= limit
        assert "near_resonance" in result.alarms
        assert math.isfinite(result.ts)


@pytest.mark.parametrize("seed", range(12))
def test_whatever_comes_the_limit_is_a_speed_that_suits_a_trusted_sample(seed):
    line, chance = Timeline(), Random(seed)
    values = [400.0, 700.0, 0.3]
    for _ in range(400):
        if chance.random() < 0.15:
            at = chance.randrange(3)
            values[at] = chance.choice((0.0, chance.uniform(0, (1200, 2500, 8)[at]), -5.0))
        values[0] -= chance.uniform(0, 0.5)
        sent = [chance.choice(ODD) if chance.random() < 0.02 else value for value in values]
        line.wait(chance.choice((0, 0.01, 0.1, 0.1, 1, 5)))
        line.clock_error += chance.choice((-100, 100)) * (chance.random() < 0.01)
        result = line.assess(Sample(*sent, web_speed_m_s=chance.choice((None, None, math.nan))))
        assert 0 <= result.speed_limit_m_s <= 17
        computed = (result.frequency_ratio, result.time_to_limit_s, result.learned_chuck_factor)
        assert all(value is None or math.isfinite(value) for value in computed)
        if result.status == "running":
            assert result.speed_limit_m_s <= safe_speed(max(sent[0], 182.1)) * 1.02
