"""The tap test on simulated records, whose modes are known."""

import numpy as np
import pytest

from restroll.errors import InputError
from restroll.mechanics.tap_record import evenly_sampled
from restroll.mechanics.tap_test import analyse_tap

RATE = 2000
T = np.arange(4 * RATE) / RATE
MODES = [(31, 0.012, 0.15), (85, 0.01, 1), (167, 0.015, 0.5)]


def ring(modes=MODES, t=T):
    def one(hz, damping, size):
        angle = 2 * np.pi * hz * t
        return size * np.exp(-damping * angle) * np.sin(angle * np.sqrt(1 - damping**2))

    return sum(one(*mode) for mode in modes)


def late(values):
    return np.append(np.zeros(RATE), values)


def noisy(values, size=0.003, seed=1):
    return values + np.random.default_rng(seed).normal(0, size, len(values))


def with_tone(values, hz, size):
    return values + size * np.sin(2 * np.pi * hz * np.arange(len(values)) / RATE + 1)


def with_click(values, at, size):
    return values + size * (np.arange(len(values)) == at)


RECORDS = {
    "clean": ring(),
    "tiny": ring() * 1e-12,
    "lead-in and offset": noisy(late(ring())) + 1000,
    "drift": noisy(late(ring())) + np.linspace(0, 3, 5 * RATE),
    "noise": noisy(late(ring()), 0.03),
    "hum": noisy(with_tone(late(ring()), 50, 0.1)),
    "hum louder than the tap": noisy(with_tone(late(ring()), 60, 2)),
    "clipped": noisy(late(ring()), 0.001).clip(-0.6, 0.5),
    "8 bits": np.round(late(ring()) * 80),
    "the hammer's spike": noisy(with_click(late(ring()), RATE, 20)),
    "a click before the tap": noisy(with_click(late(ring()), 500, 6)),
    "three taps": noisy(np.concatenate([late(ring()[:3000]) * size for size in (0.6, 1, 0.8)])),
}


@pytest.mark.parametrize("name", RECORDS)
def test_every_mode_is_found_and_no_other(name):
    found = analyse_tap(RECORDS[name], RATE)
    assert [mode.frequency for mode in found.modes] == pytest.approx([31, 85, 167], rel=3e-3)
    assert [mode.damping for mode in found.modes] == pytest.approx([0.012, 0.01, 0.015], rel=0.15)
    assert (found.first, found.strongest) == found.modes[:2]
    assert found.ringing.clipped == (name == "clipped")
    assert len(found.hum) == ("hum" in name)


@pytest.mark.parametrize(
    "modes",
    [
        [(30, 0.01, 0.5), (31.2, 0.01, 1)],
        [(50, 0.005, 1)],
        [(31, 0.1, 1)],
        [(34, 0.0003, 0.03), (212, 0.001, 1)],
    ],
    ids=["close", "at the mains frequency", "well damped", "faint and hardly damped"],
)
def test_difficult_modes(modes):
    found = analyse_tap(noisy(ring(modes), 0.002), RATE).modes
    assert [(m.frequency, m.damping) for m in found] == [
        (pytest.approx(hz, rel=2e-3), pytest.approx(damping, rel=0.1)) for hz, damping, _ in modes
    ]


def test_a_faint_first_mode_is_found_under_many_loud_ones():
    modes = [(28, 0.01, 0.02), *((100 + 61 * n, 0.004, 1) for n in range(14))]
    assert analyse_tap(noisy(ring(modes), 0.001), RATE).first.frequency == pytest.approx(
        28, rel=2e-3
    )


def test_a_machine_s_tone_is_told_from_the_modes():
    found = analyse_tap(noisy(with_tone(late(ring()), 24, 0.05)), RATE)
    assert found.steady == pytest.approx([24], rel=1e-3)
    assert found.first.frequency == pytest.approx(31, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_random_rest_rolls(seed):
    draw = np.random.default_rng(seed).uniform
    hz, damping = draw(15, 90), draw(0.005, 0.02)
    modes = [(hz, damping, draw(0.1, 1)), (2.76 * hz, damping, 1), (5.4 * hz, damping, draw(0, 1))]
    record = noisy(with_tone(late(ring(modes)), 50, draw(0, 0.05)), 0.005, seed)
    first = analyse_tap(record, RATE).first
    assert (first.frequency, first.damping) == (
        pytest.approx(hz, rel=3e-3),
        pytest.approx(damping, rel=0.15),
    )


@pytest.mark.parametrize(
    ("times", "gaps"),
    [
        (T + np.random.default_rng(1).uniform(-0.4, 0.4, len(T)) / RATE, 0),
        (T[np.random.default_rng(1).random(len(T)) > 0.05], 0),
        (np.delete(T, range(1500, 1900)), 1),
    ],
    ids=["jitter", "dropped samples", "a gap"],
)
def test_uneven_times(times, gaps):
    values, rate, found_gaps = evenly_sampled(times + 1.7e9, ring(t=times))
    assert [m.frequency for m in analyse_tap(values, rate).modes] == pytest.approx(
        [31, 85, 167], 2e-3
    )
    assert found_gaps == gaps


def test_time_stamps_coarser_than_the_sampling():
    assert evenly_sampled(T.round(2), ring())[1] == pytest.approx(RATE, rel=1e-4)


STEADY = with_tone(np.zeros(len(T)), 31.3, 1)
NO_RING_DOWN = {
    "sine": STEADY,
    "noisy sine": noisy(STEADY, 0.05),
    "hum": noisy(with_tone(0 * T, 50, 1)),
    "noise": noisy(0 * T, 1),
    "thud": noisy(0 * T, 1) * np.exp(-3 * T),
    "growing": ring()[::-1],
    "switched on and off": noisy(np.append(late(STEADY), 0 * T)),
    "sweep": np.sin(2 * np.pi * (20 * T + 5 * T**2)),
    "beat": noisy(with_tone(STEADY, 31.5, 1)),
    "creep": np.exp(-T),
}


@pytest.mark.parametrize("name", NO_RING_DOWN)
def test_a_record_that_does_not_decay_is_refused(name):
    with pytest.raises(InputError, match="does not decay"):
        analyse_tap(NO_RING_DOWN[name], RATE)


@pytest.mark.parametrize(
    ("values", "cause"), [(0 * T, "flat"), (T[:9], "too few"), (T * np.nan, "not finite")]
)
def test_an_empty_record_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        analyse_tap(values, RATE)
