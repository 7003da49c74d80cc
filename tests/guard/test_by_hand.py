"""Samples as somebody types them to try the wiring, Ilomäki's Table 2 among them."""

import pytest

from tests.guard.timeline import Timeline
from tests.support.reference import FLOOR, START, natural_frequency, safe_speed

STEPS = (1000, 600, 400, 300, 250, 220, 200, 191.5)


@pytest.mark.parametrize("ts", ["now", None])
@pytest.mark.parametrize(
    ("repeats", "after"), [(1, 0.001), (1, 1), (1, 30), (5, 1), (50, 0.1), (50, 0.001)]
)
def test_table_2(repeats, after, ts):
    line = Timeline()
    for _ in range(repeats):
        result = line.send(191.5, 14.5, 0.55, after=after, ts=ts)
        assert result.natural_frequency_hz == pytest.approx(30.66, abs=0.005)
        assert result.safe_speed_m_s == pytest.approx(14.76, abs=0.005)
        assert 14.5 < result.speed_limit_m_s <= 14.76
        assert result.alarms == ()
    for _ in range(repeats):
        result = line.send(188.5, 15.5, 5.7, after=after, ts=ts)
        assert result.natural_frequency_hz == pytest.approx(31.09, abs=0.005)
        assert result.alarms == ("near_resonance", "vibration_high")
        assert result.speed_limit_m_s < 14.76


@pytest.mark.parametrize("ts", ["now", None])
@pytest.mark.parametrize("after", [0.01, 0.5, 2, 10])
def test_big_steps_down_are_each_assessed_and_limited(after, ts):
    line = Timeline()
    for diameter in STEPS:
        result = line.send(diameter, 16.5, after=after, ts=ts)
        assert result.natural_frequency_hz == pytest.approx(natural_frequency(diameter))
        assert 0.98 * FLOOR < result.speed_limit_m_s <= min(safe_speed(diameter), 17)
    assert "near_resonance" in result.alarms
    assert not line.raised & {"chuck_soft", "sensor_fault"}


@pytest.mark.parametrize("repeats", [1, 10, 30])
def test_set_points_with_made_up_vibration_teach_nothing(repeats):
    line = Timeline()
    for diameter, vibration in zip(STEPS, (0.1, 0.1, 0.2, 0.2, 0.3, 0.4, 0.5, 0.55), strict=True):
        for _ in range(repeats):
            result = line.send(diameter, 14.0, vibration)
    assert result.chuck_factor == 0.85
    assert line.limit > 14
    assert line.raised <= {"sensor_fault"}


@pytest.mark.parametrize("after", [0.1, 1, 5])
def test_a_large_roll_after_an_alarm_clears_it_and_lifts_the_limit(after):
    line = Timeline()
    line.send(188.5, 15.5, 5.7)
    for _ in range(max(round(6 / after), 6)):
        result = line.send(900, 15, 0.1, after=after)
    assert result.speed_limit_m_s == 17
    assert result.alarms == (("telemetry_lost",) if after > 4 else ())


@pytest.mark.parametrize("vibration", [0.0, 0.3, 2.0])
@pytest.mark.parametrize("stamped", [True, False])
def test_a_whole_roll_sent_in_a_second_with_level_vibration(stamped, vibration):
    line, diameter, count = Timeline(), 400.0, 0
    while diameter > 190.1:
        ts = START + count / 10 if stamped else None
        result = line.send(diameter, 14.0, vibration, after=0.0005, ts=ts)
        assert result.status == "running"
        assert 0.98 * FLOOR < result.speed_limit_m_s <= safe_speed(diameter)
        diameter, count = diameter - 2 * 0.06 * 14e3 / 3.1416 / diameter / 10, count + 1
    assert not line.raised
    assert result.chuck_factor == 0.85


def test_a_slight_excess_raises_within_a_second():
    line = Timeline()
    results = [line.send(191.5, 14.95) for _ in range(10)]
    assert results[0].alarms == ()
    assert results[-1].alarms == ("near_resonance",)
