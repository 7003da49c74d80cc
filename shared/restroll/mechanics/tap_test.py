"""Natural frequencies and damping from the record of a tap test.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", Figure 2 and equation 1.
Equation 1 reads two crests of a single mode. A real record holds several modes and noise, so
the same decay law, A · e^(−ζ·ωₙ·t), is fitted to each mode over the whole ring-down.
"""

import math
from dataclasses import dataclass

import numpy as np

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.damped_tones import Tone, find_tones
from restroll.mechanics.tap_record import Ringing, Samples, find_ringing

HIGHEST_FREQUENCY = 5000.0
"""In Hz. No first bending mode of a core or roller lies above it."""

_MAINS = (50, 60, 100, 120, 150, 180, 200, 240, 250, 300, 350, 360, 420)
_NO_DECAY = "the record does not decay"


@dataclass(frozen=True)
class Mode:
    frequency: float
    """Undamped, in Hz."""
    damping: float
    """As a share of critical damping."""
    amplitude: float
    """At the start of the ring-down, in the record's unit."""
    energy_share: float
    """Of the mean square of all the modes."""


@dataclass(frozen=True)
class RingDown:
    modes: tuple[Mode, ...]
    """By rising frequency; never empty."""
    hum: tuple[float, ...]
    """Steady tones at the mains frequency or its harmonics, in Hz."""
    steady: tuple[float, ...]
    """Other tones that do not decay, in Hz: a machine nearby, or a mode with little damping."""
    noise: float
    """The root mean square of what no tone explains in the last quarter."""
    ringing: Ringing

    @property
    def first(self) -> Mode:
        return self.modes[0]

    @property
    def strongest(self) -> Mode:
        return max(self.modes, key=lambda mode: mode.energy_share)


def analyse_tap(values: Samples, rate: float) -> RingDown:
    """The modes in a record that is evenly sampled at `rate` Hz: fₙ = |s|/2π and ζ = σ/|s|.

    >>> t = np.arange(3000) / 1000
    >>> mode = analyse_tap(np.exp(-0.01 * math.tau * 30 * t) * np.sin(math.tau * 30 * t), 1e3).first
    >>> round(mode.frequency, 2), round(mode.damping, 4)
    (30.0, 0.01)
    """
    require_positive(sample_rate=rate)
    require(bool(np.all(np.abs(values) < 1e100)), "the record holds values that are not finite")
    ringing = find_ringing(values, rate)
    ring = values[ringing.start : ringing.stop]
    time, duration = np.arange(len(ring)) / len(ring), len(ring) / rate
    ring = ring - np.polynomial.Polynomial.fit(time, ring, 2)(time)
    tones = _without_ripples(find_tones(ring, HIGHEST_FREQUENCY * duration))
    require(bool(tones), f"{_NO_DECAY} like a ring-down: no vibration stands clear of the noise")

    hum = [tone for tone in tones if _is_hum(tone, duration)]
    steady = [tone for tone in tones if tone not in hum and _is_steady(tone, 0.03)]
    modes = [tone for tone in tones if tone not in hum + steady]
    loudest = max(tones, key=lambda tone: tone.mean_square)
    unfading = f"{_NO_DECAY}: its strongest tone, {loudest.cycles / duration:.4g} Hz, hardly fades"
    require(bool(modes), f"{unfading}; tap the roll at standstill and record until it is quiet")
    free = ring - sum(tone.at(time) for tone in hum + steady)
    fitted = np.sum([tone.at(time) for tone in modes], axis=0)
    # Beats and sweeps can be pieced together from damped tones, so the record itself must fade.
    require(
        _fall(free) > max(0.5 * _fall(fitted), 0.25 * fitted[: len(ring) // 4].var())
        and max(abs(tone.phasor) for tone in modes) > max([0, *(abs(t.phasor) for t in steady)]),
        f"{unfading}; stop what shakes the roll, or record for longer",
    )
    energy = sum(tone.mean_square for tone in modes)
    return RingDown(
        tuple(_mode(tone, duration, energy) for tone in modes),
        tuple(tone.cycles / duration for tone in hum),
        tuple(tone.cycles / duration for tone in steady),
        float((free - fitted)[-len(ring) // 4 :].std()),
        ringing,
    )


def _mode(tone: Tone, duration: float, energy: float) -> Mode:
    pole = math.hypot(tone.decay, math.tau * tone.cycles)
    frequency = pole / math.tau / duration
    return Mode(frequency, tone.decay / pole, abs(tone.phasor), tone.mean_square / energy)


def _fall(values: Samples) -> float:
    """The loss of mean square from the first quarter to the last."""
    quarter = len(values) // 4
    return float(values[:quarter].var() - values[-quarter:].var())


def _is_steady(tone: Tone, least_decay: float) -> bool:
    return tone.decay < max(least_decay, min(3 * tone.decay_error, 2))


def _is_hum(tone: Tone, duration: float) -> bool:
    """A mode may lie at the mains frequency too, so hum is told by its steadiness."""
    near = any(abs(tone.cycles - hz * duration) < 0.005 * hz * duration + 0.2 for hz in _MAINS)
    return near and _is_steady(tone, 0.2)


def _without_ripples(tones: list[Tone]) -> list[Tone]:
    """A mode whose frequency drifts as it fades leaves faint tones beside its peak."""
    return [
        tone
        for tone in tones
        if not any(
            abs(other.cycles - tone.cycles) < 0.03 * other.cycles + 4 * other.half_width
            and other.mean_square > 50 * tone.mean_square
            and not _is_steady(other, 0.2)
            for other in tones
        )
    ]
