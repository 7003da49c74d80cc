"""The demo's simulated presses under the guard, without a broker."""

import tomllib

import pytest

from restroll.config import Config
from restroll.guard import PressGuard
from restroll_simulator import demo_config
from restroll_simulator.plant import build_press, build_sensors, simulation_of

DEMO = Config.parse(tomllib.loads(demo_config()), "demo.toml")


def first_alarms(name, seconds, seed):
    """When each kind was first active, and the highest true frequency ratio."""
    press, guard = build_press(DEMO, name), PressGuard(DEMO, name, 0.0)
    sensors, first, peak = build_sensors(simulation_of(DEMO, name), seed), {}, 0.0
    while press.time < seconds:
        for unwinder, arm in press.arms.items():
            result = guard.unwinders[unwinder].assess(sensors.read(arm, press.time), press.time)
            first = dict.fromkeys(result.alarms, press.time) | first
        press.set_limit(guard.limit().speed_limit_m_s)
        press.step(0.1)
        peak = max(peak, press.feeding.ratio)
    return first, peak


def test_the_healthy_press_stays_quiet_over_two_splices():
    first, peak = first_alarms("gravure-1", 240, 1)
    assert set(first) == {"slow_down_ahead"}
    assert peak <= 0.8


def test_the_careless_press_is_in_alarm_within_a_minute():
    first, _ = first_alarms("gravure-2", 50, 1)
    assert {"near_resonance", "vibration_high"} <= set(first)


@pytest.mark.parametrize("seed", range(3))
def test_the_soft_chuck_is_found_within_a_minute_and_kept_from_resonance(seed):
    first, peak = first_alarms("gravure-3", 200, seed)
    assert first["chuck_soft"] < 45
    assert set(first) == {"chuck_soft", "slow_down_ahead"}
    assert peak < 0.83
