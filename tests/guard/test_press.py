"""Several arms, guide rollers and the core's strength."""

import math

import pytest

from restroll.messages import Severity
from tests.guard.timeline import Timeline
from tests.support import reference
from tests.support.reference import FLOOR, PLANT, TWO_ARMS, safe_speed

ROLLER = """
[presses.gravure-1.rollers.idler]
outer_diameter_mm = 100
natural_frequency_hz = 60
"""
CRITICAL = math.pi * 0.1 * 60
WEAK_CORE = PLANT + "[cores.wide-ply-150.durability]\nallowed_roll_weight_kg = 5000\n"


def test_the_press_gets_the_least_limit_of_its_running_arms():
    line = Timeline(TWO_ARMS)
    line.send(1000, 14, arm="a")
    line.send(195, 14, arm="b")
    limit = line.press.limit()
    assert limit.limited_by == "b"
    assert 14.5 < limit.speed_limit_m_s < safe_speed(195)


@pytest.mark.parametrize("diameter", [0.0, 182.1, 191.0, 1200.0])
def test_an_idle_or_empty_arm_limits_nothing_and_raises_nothing(diameter):
    line = Timeline(TWO_ARMS, diameter=800)
    for _ in range(20):
        line.send(diameter, 0, 9.0, arm="b", after=0)
        line.turn()
    line.run(10)  # its gateway may even fall silent about it
    assert line.limit == 17
    assert not line.raised


def test_an_arm_that_was_never_heard_holds_the_press_down():
    line = Timeline(TWO_ARMS, diameter=800)
    line.run(5)
    assert line.limit == pytest.approx(FLOOR, abs=0.01)
    assert line.last("telemetry_lost").setup.unwinder_name == "b"


def test_a_flying_splice_raises_nothing_and_gives_the_speed_back():
    line = Timeline(TWO_ARMS, diameter=300, speed=17)
    while line.diameter > 190.1:
        spun_up = min(max((215 - line.diameter) / 20, 0), 1)
        line.send(1000, line.speed * spun_up, 0.05, arm="b", after=0)
        line.turn(obey=True, wanted=17)
    for count in range(150):
        line.send(190.1, line.speed * max(1 - count / 80, 0), 0.2 - count / 1e3)
        line.send(1000 - 0.056 * count, line.speed, 0.05, arm="b", after=0)
    assert line.raised == {"slow_down_ahead"}
    assert line.limit == 17


def test_a_roller_bounds_the_press_and_is_named():
    line = Timeline(PLANT + ROLLER, diameter=800, speed=12)
    line.run(30, obey=True, wanted=17)
    limit = line.press.limit()
    assert (limit.reason, limit.limited_by) == ("roller", "idler")
    assert limit.speed_limit_m_s == pytest.approx(0.75 * CRITICAL, abs=0.002)
    assert line.speed == pytest.approx(limit.speed_limit_m_s)
    assert not line.raised


def test_a_roll_that_allows_less_than_the_roller_is_named_instead():
    line = Timeline(PLANT + ROLLER.replace("60", "68"))
    line.send(192, 14)
    assert line.press.limit().limited_by == "a"


@pytest.mark.parametrize("text", [PLANT, TWO_ARMS])
@pytest.mark.parametrize(
    ("share", "severity"),
    [(0.8, Severity.WARNING), (0.92, Severity.CRITICAL), (0.5, Severity.WARNING)],
)
def test_a_roller_near_a_critical_speed_raises_and_clears(share, severity, text):
    line = Timeline(text + ROLLER, diameter=800, speed=share * CRITICAL)
    line.run(1.1 if share > 0.5 or text is PLANT else 15)
    change = line.last("roller_critical_speed")
    assert (change.severity, "idler" in change.message) == (severity, True)
    line.speed = 12
    assert "roller_critical_speed" not in line.run(4)[-1].alarms


def test_a_ramp_through_the_half_critical_band_raises_nothing():
    line = Timeline(PLANT + ROLLER, diameter=800, speed=6)
    line.run(20, obey=True, wanted=13)
    assert not line.raised


def test_an_arm_that_spins_up_says_nothing_of_the_rollers():
    line = Timeline(TWO_ARMS + ROLLER, diameter=800, speed=12)
    for _ in range(50):
        line.send(1000, CRITICAL / 2, 0.05, arm="b", after=0)
        line.turn()
    assert not line.raised


def test_a_roller_that_leaves_the_configuration_takes_its_alarm_along():
    line = Timeline(PLANT + ROLLER, diameter=800, speed=16)
    assert "roller_critical_speed" in line.run(2)[-1].alarms
    line.press.reconfigure(reference.config(), line.now)
    assert line.run(4)[-1].alarms == ()
    assert line.limit == 17


def test_a_roll_that_is_too_heavy_for_its_core_raises_until_it_has_run_down():
    core_kg = 4.32 * 920 * math.pi / 4 * (0.1821**2 - 0.1505**2)
    heaviest_mm = 1e3 * math.sqrt((5000 - core_kg) / (4.32 * 1350 * math.pi / 4) + 0.1821**2)
    line = Timeline(WEAK_CORE, diameter=heaviest_mm + 5)
    assert line.turn().alarms == ("core_overload",)
    assert "5,000 kg" in line.last("core_overload").message
    assert line.limit == 17
    assert line.run(to=heaviest_mm - 15)[-1].alarms == ()
    assert Timeline(WEAK_CORE, diameter=heaviest_mm - 2).turn().alarms == ()
