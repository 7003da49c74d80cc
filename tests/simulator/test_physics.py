"""Web length, whirl and the roll change, against values worked out apart from the code."""

import math
from dataclasses import replace

import pytest

from restroll.errors import InputError
from restroll_simulator.arm import Stage
from restroll_simulator.press import SimulatedPress
from restroll_simulator.sensors import Noise, Sensors
from tests.simulator.reference import DRIVE, ROLL, WEB_M, press_with

ROLL_S = WEB_M / 15


def test_web_length_is_the_sum_of_the_layers():
    layers = sum(math.pi * (0.1901 + (2 * layer + 1) * 50e-6) for layer in range(1099))
    assert ROLL.web_left(0.3) == pytest.approx(layers) == WEB_M


@pytest.mark.parametrize("dt", [0.02, 1, 150])
def test_rolls_run_out_on_time_whatever_the_step(dt):
    press = press_with("ab")
    for _ in range(round(150 / dt)):
        press.step(dt)
    assert press.splice_times == pytest.approx([ROLL_S, 2 * ROLL_S])


def test_each_turn_takes_two_calipers_off_the_diameter():
    press = press_with()
    press.step(0.01)
    turns = 15 * 0.01 / (math.pi * 0.3)
    assert 0.3 - press.feeding.diameter == pytest.approx(2 * 50e-6 * turns, rel=1e-3)


@pytest.mark.parametrize(
    ("ratio", "magnification"),
    [(0, 0), (0.5, 1 / 3), (0.8, 16 / 9), (1, 50), (2, 4 / 3), (100, 1)],  # 50 is 1/(2ζ)
)
def test_whirl(ratio, magnification):
    assert ROLL.amplitude(ratio) == pytest.approx(0.5e-3 * magnification, rel=2e-3)


@pytest.mark.parametrize(("phase_deg", "total_mm"), [(-90, 35), (90, 15), (0, math.hypot(25, 10))])
def test_runout_adds_as_a_vector(phase_deg, total_mm):
    # At resonance the whirl is 25 mm and lags the heavy spot by a quarter turn.
    roll = replace(ROLL, runout=0.01, runout_phase=math.radians(phase_deg))
    assert roll.amplitude(1) == pytest.approx(total_mm / 1e3)


def test_a_chuck_that_lets_go_doubles_the_ratio_mid_roll():
    arm = press_with(first_diameter=0.1915, start_speed=14.5).feeding
    ratio = 14.5 / (math.pi * 0.1915) / 30.66  # Hz, from Ilomäki's worked example
    assert arm.ratio == pytest.approx(ratio, rel=1e-3)
    arm.roll = replace(ROLL, model=replace(ROLL.model, chuck_factor=0.425))
    assert (arm.diameter, arm.ratio) == pytest.approx((0.1915, 2 * ratio), rel=1e-3)
    assert arm.next_roll is ROLL


def test_a_flying_splice():
    press = press_with("ab")
    a, b = press.arms.values()
    full, spent = 15 / (math.pi * 0.3), 15 / (math.pi * 0.1901)
    for from_splice_s, arm, stage, diameter, rotation in [
        (-14, b, Stage.IDLE, 0.3, 0),
        (-8, b, Stage.SPINNING_UP, 0.3, full / 2),
        (-1, b, Stage.SPINNING_UP, 0.3, full),
        (0.001, b, Stage.UNWINDING, 0.3, full),
        (4, a, Stage.COASTING, 0.1901, spent / 2),
        (10, a, Stage.COASTING, 0.1901, 0),
        (13, a, Stage.EMPTY, 0, 0),
        (21, a, Stage.IDLE, 0.3, 0),
    ]:
        press.step(ROLL_S + from_splice_s - press.time)
        assert arm.stage is stage
        assert (arm.diameter, arm.rotation) == pytest.approx((diameter, rotation), rel=1e-4)
    assert (press.feeding, a.rolls_loaded, b.rolls_loaded) == (b, 2, 1)


def test_a_single_unwinder_jumps_to_its_next_roll():
    press = press_with()
    press.feeding.next_roll = replace(ROLL, start_diameter=0.5)
    press.step(ROLL_S - 0.001)
    assert press.feeding.diameter == pytest.approx(0.1901, rel=1e-4)
    press.step(0.002)
    assert press.feeding.diameter == pytest.approx(0.5, rel=1e-4)


def test_rolls_shorter_than_a_roll_change_still_follow_each_other():
    press = SimulatedPress(DRIVE, dict.fromkeys("abc", replace(ROLL, start_diameter=0.2)))
    for _ in range(410):
        press.step(0.1)
    assert len(press.splice_times) == 10  # of 60.66 m each


@pytest.mark.parametrize(
    "wrong", [{"caliper": 0}, {"splice_diameter": 0.18}, {"start_diameter": 0.19}]
)
def test_impossible_rolls_are_refused(wrong):
    with pytest.raises(InputError):
        replace(ROLL, **wrong)


def test_a_seed_repeats_its_noise_at_the_size_asked_for():
    arm, noise = press_with().feeding, Noise(diameter_mm=0.2, rpm_percent=0.5, vibration_mm=0.01)
    first, again, other = (
        [sensors.read(arm, 0) for _ in range(4000)]
        for sensors in (Sensors(noise, seed) for seed in (1, 1, 2))
    )
    assert first == again != other
    rpm = 60 * 15 / (math.pi * 0.3)
    for key, true, deviation in [
        ("diameter_mm", 300, 0.2),
        ("rpm", rpm, rpm * 0.005),
        ("vibration_mm", arm.amplitude * 1e3, 0.01),
    ]:
        square = sum((getattr(sample, key) - true) ** 2 for sample in first) / len(first)
        assert math.sqrt(square) == pytest.approx(deviation, rel=0.05)
