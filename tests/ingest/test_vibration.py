"""Every form of vibration, against motions whose amplitudes are known."""

import math
import random

import pytest

from tests.ingest.feeding import mapped

RPM, RATE_HZ = 1446.0, 2560
ANGULAR = RPM / 60 * math.tau
PER_MM = {"um": 1e3, "mil": 1 / 0.0254, "mm/s": 1, "ips": 1 / 25.4, "m/s2": 1e-3, "g": 1 / 9806.65}
ORDERS = {"um": 0, "mil": 0, "mm/s": 1, "ips": 1, "m/s2": 2, "g": 2}


def measure(value, unit, form, rpm=RPM):
    rate = f", sample_rate_hz = {RATE_HZ}" if form == "waveform" else ""
    feeder = mapped(
        'topic = "t"\ndiameter = {path = "d", unit = "mm"}\nrpm = {path = "n"}\n'
        f'vibration = {{path = "v", unit = "{unit}", form = "{form}"{rate}}}'
    )
    feeder.send("t", {"d": 191.5, "n": rpm, "v": value})
    return feeder.samples[0], feeder.causes


def motion(time, order=0, waves=((1, 1.2, 0.4), (2, 0.3, 1.1))):
    """A derivative of a sum of waves, each a multiple of the rotation, mm and a phase."""
    return sum(
        mm * (n * ANGULAR) ** order * math.sin(n * ANGULAR * time + phase + order * math.pi / 2)
        for n, mm, phase in waves
    )


@pytest.mark.parametrize("unit", PER_MM)
@pytest.mark.parametrize("form", ["peak", "peak_to_peak", "rms"])
def test_one_value_becomes_displacement_zero_to_peak(unit, form):
    times = [step / 1000 * 60 / RPM for step in range(1000)]
    turn = [motion(t, ORDERS[unit], [(1, 1.2, 0)]) * PER_MM[unit] for t in times]
    value = {
        "peak": max(turn),
        "peak_to_peak": max(turn) - min(turn),
        "rms": math.sqrt(sum(point**2 for point in turn) / len(turn)),
    }[form]
    assert measure(value, unit, form)[0].vibration_mm == pytest.approx(1.2, rel=1e-4)


@pytest.mark.parametrize("unit", ["um", "mm/s", "g"])
@pytest.mark.parametrize("points", [256, 1024, 8192])
@pytest.mark.parametrize("rpm", [RPM, -RPM * 1.005])
def test_a_waveform_gives_three_amplitudes_despite_offset_and_noise(unit, points, rpm):
    clean = [motion(step / RATE_HZ, ORDERS[unit]) * PER_MM[unit] for step in range(points)]
    noise, size = random.Random(1), max(clean)
    block = [point + 3 * size + noise.gauss(0, 0.002 * size) for point in clean]
    sample, _ = measure(block, unit, "waveform", rpm)
    turn = [motion(step / 1000 * 60 / RPM) for step in range(1000)]
    assert sample.vibration_mm == pytest.approx((max(turn) - min(turn)) / 2, rel=0.05)
    assert sample.once_per_turn_mm == pytest.approx(1.2, rel=0.02)
    assert sample.twice_per_turn_mm == pytest.approx(0.3, rel=0.05)


@pytest.mark.parametrize("unit", ["um", "g"])
def test_a_whirl_that_is_not_at_the_rotation_counts_in_the_overall_amplitude(unit):
    waves = [(0.7, 4.0, 0.0)]
    block = [motion(step / RATE_HZ, ORDERS[unit], waves) * PER_MM[unit] for step in range(4096)]
    assert measure(block, unit, "waveform")[0].vibration_mm == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize(
    ("block", "cause"),
    [([0.1] * 100, "too short"), (0.3, "a list of numbers"), ([0.1] * 500 + [None], None)],
)
def test_a_waveform_that_cannot_be_used_is_unknown(block, cause):
    sample, causes = measure(block, "um", "waveform")
    assert (sample.rpm, sample.vibration_mm) == (RPM, None)
    assert [cause in each for each in causes] == ([True] if cause else [])
