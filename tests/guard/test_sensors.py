"""Readings that cannot be true."""

import pytest

from tests.guard.timeline import Timeline, soft_roll
from tests.support.reference import FLOOR


def running():
    line = Timeline(diameter=500)
    line.run(20)
    return line


@pytest.mark.parametrize(
    ("readings", "seconds", "words"),
    [
        ({"diameter_mm": 150.0}, 1, "under the core"),
        ({"diameter_mm": 9999.0}, 1, "impossible"),
        ({"diameter_mm": None}, 1, "unknown"),
        ({"diameter_mm": 700.0}, 1, "jumped"),
        ({"diameter_mm": 300.0}, 1, "jumped"),
        ({"rpm": 50_000.0}, 1, "impossible"),
        ({"vibration_mm": -3.0}, 1, "impossible"),
        ({"vibration_mm": 0.123}, 7, "frozen"),
        ({"web_speed_m_s": 12.0}, 1, "the web runs at 12.0"),
        ({"rpm": 0.0}, 12, "says the roll stands"),
    ],
)
def test_a_fault_is_named_and_holds_the_limit_down(readings, seconds, words):
    line = running()
    result = line.run(seconds, **readings)[-1]
    assert "sensor_fault" in result.alarms
    assert words in line.last("sensor_fault").message
    assert line.limit <= FLOOR


def test_a_fault_clears_when_the_readings_are_back():
    line = running()
    line.run(2, diameter_mm=150.0)
    assert "sensor_fault" in line.run(2)[-1].alarms
    assert line.run(2)[-1].alarms == ()
    assert line.limit == 17


@pytest.mark.parametrize("frozen", [("diameter_mm",), ("diameter_mm", "rpm", "vibration_mm")])
def test_frozen_readings_on_a_turning_roll_are_a_fault(frozen):
    line = running()
    last = line.turn()
    result = line.run(15, **{name: getattr(last, name) for name in frozen})[-1]
    assert "sensor_fault" in result.alarms
    assert line.limit <= FLOOR


def test_a_stop_coarse_readings_and_a_matching_web_speed_are_no_fault():
    line = Timeline(diameter=500)
    for _ in range(600):
        coarse = {"diameter_mm": float(round(line.diameter)), "rpm": float(round(line.rpm))}
        line.turn(**coarse, vibration_mm=0.1, web_speed_m_s=15.1)
    for _ in range(300):
        line.send(round(line.diameter), 0, 0.0)
    line.run(10)
    assert not line.raised


@pytest.mark.parametrize("spike", [1200.0, 330.0, 200.0, 0.0])
def test_one_diameter_spike_lifts_no_limit_and_is_no_new_roll(spike):
    line = soft_roll()
    limit, raised = line.limit, line.raised
    assert line.turn(diameter_mm=spike).speed_limit_m_s <= limit
    result = line.run(2, obey=True)[-1]
    assert result.speed_limit_m_s == pytest.approx(limit, rel=0.04)
    assert "chuck_soft" in result.alarms
    assert line.raised == raised
    assert len({summary.started for summary in line.summaries}) == 1


def test_without_a_vibration_sensor_the_model_still_protects():
    line = Timeline(diameter=300, speed=17)
    result = line.run(obey=True, vibration_mm=None)[-1]
    assert (result.learning, result.learned_chuck_factor) == (False, None)
    assert line.peak_ratio <= 0.8
    assert line.raised == {"slow_down_ahead"}
