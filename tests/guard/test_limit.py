"""The braking curve, the forecasts, and what lowers a limit whatever the model says."""

import math

import pytest

from restroll.messages import Severity
from tests.guard.timeline import SPLICE_MM, Timeline
from tests.support.reference import FLOOR, PLANT, safe_speed


def braking_curve(diameter, caliper_mm, deceleration, web_in_reaction):
    """By brute force: the least of √(v² + 2·a·s) over the diameters to come."""
    speeds = []
    for step in range(401):
        later = SPLICE_MM + (diameter - SPLICE_MM) * step / 400
        web = math.pi / 4 * (diameter**2 - later**2) / caliper_mm / 1e3 - web_in_reaction
        speeds.append(math.sqrt(safe_speed(later) ** 2 + 2 * deceleration * max(web, 0)))
    return min(*speeds, 17)


@pytest.mark.parametrize("deceleration", [0.4, 0.05, 0.01])
def test_the_limit_lies_just_under_the_braking_curve(deceleration):
    line = Timeline(PLANT.replace("= 0.4", f"= {deceleration}"), speed=14.5)
    line.run(to=330)
    for diameter in (320, 280, 250, 230, 215, 205, 200, 195, 191):
        result = line.run(to=diameter)[-1]
        expected = braking_curve(line.diameter, 0.06, deceleration, 14.5 * 0.5)
        assert 0.98 * expected < result.speed_limit_m_s <= expected


def test_an_unknown_caliper_is_taken_as_thick():
    slow = PLANT.replace("= 0.4", "= 0.05")
    assert FLOOR < Timeline(slow).send(260, 15).speed_limit_m_s < braking_curve(260, 0.15, 0.05, 0)


def test_the_lowest_safe_speed_may_lie_before_the_bare_core():
    line = Timeline(PLANT.replace("splice_diameter_mm = 190.1\n", ""))
    assert line.limit == pytest.approx(14.73, abs=0.005)
    assert line.send(182.1, 14).safe_speed_m_s == pytest.approx(14.90, abs=0.005)


@pytest.mark.parametrize("step_s", [0.02, 0.1, 1.0])
def test_a_press_that_obeys_runs_fast_and_gets_no_alarm(step_s):
    line = Timeline(diameter=330, speed=17)
    line.step_s = step_s
    line.run(to=240, obey=True)
    assert line.speed == 17
    line.run(obey=True)
    assert 0.785 < line.peak_ratio <= 0.8
    assert line.raised == {"slow_down_ahead"}


def test_forecasts_come_true_and_give_thirty_seconds_of_notice():
    line = Timeline(speed=16.5)
    results = line.run()
    early = results[300]
    passed = next(r for r in results[10:] if r.speed_limit_m_s < 16.5)
    warned = next(r for r in results if "slow_down_ahead" in r.alarms)
    assert early.caliper_um == pytest.approx(60, rel=0.02)
    assert early.time_to_splice_s == pytest.approx(results[-1].ts - early.ts, rel=0.03)
    assert early.time_to_limit_s == pytest.approx(passed.ts - early.ts, rel=0.03)
    assert early.lowest_safe_speed_m_s == pytest.approx(FLOOR, abs=0.01)
    assert passed.ts - warned.ts == pytest.approx(30, abs=2)
    assert "Slow to 14.6 m/s" in line.changes[0].message


def test_a_press_under_every_safe_speed_hears_nothing():
    line = Timeline(speed=14)
    assert all(result.time_to_limit_s is None for result in line.run())
    assert not line.raised


@pytest.mark.parametrize("ratio", [0.91, 1.0, 1.5, 3])
def test_near_and_above_resonance_is_critical_however_quiet(ratio):
    line = Timeline()
    result = line.send(191.5, ratio * safe_speed(191.5) / 0.8, 0.01)
    assert line.last("near_resonance").severity is Severity.CRITICAL
    assert result.speed_limit_m_s < safe_speed(191.5)


def test_thick_rolls_are_marked_as_beyond_the_validated_range():
    assert Timeline().send(272, 15).in_validated_range
    assert not Timeline().send(273, 15).in_validated_range


def test_critical_vibration_caps_the_rest_of_the_roll_and_no_more():
    line = Timeline(diameter=500)
    line.run(10)
    result = line.turn(vibration_mm=6.0)
    assert line.last("vibration_high").severity is Severity.CRITICAL
    assert (result.limit_reason, result.speed_limit_m_s < 14) == ("vibration", True)
    results = line.run(60, obey=True)
    assert max(each.speed_limit_m_s for each in results) < 14
    assert results[-1].alarms == ()
    line.diameter = 1000
    assert line.run(3)[-1].speed_limit_m_s == 17


def test_vibration_that_nears_its_limit_warns_but_leaves_the_limit():
    line = Timeline()
    result = line.send(600, 15, 4.0)
    assert line.last("vibration_high").severity is Severity.WARNING
    assert result.speed_limit_m_s == 17
