"""Any form of vibration as displacement, zero to peak, in mm."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from restroll.config.sources import VIBRATION_UNITS
from restroll.errors import InputError, excerpt
from restroll.ingest.dialect import Dialect

MAX_WAVEFORM_POINTS = 131_072
LEAST_WAVEFORM_POINTS = 8
MAX_WAVEFORMS = 500  # for one unwinder in one message; each costs a fit, however short it is

SLOWEST_HZ = (0.0, 2.0, 5.0)
"""By order. Under these, dividing by the rotation would turn a sensor's noise into an alarm."""

_TO_PEAK = {"peak": 1.0, "peak_to_peak": 0.5, "rms": math.sqrt(2), "waveform": 1.0}


class Amplitudes(NamedTuple):
    overall_mm: float
    once_per_turn_mm: float | None = None
    twice_per_turn_mm: float | None = None


class Block(NamedTuple):
    """A stretch of raw waveform."""

    points: Sequence[float]
    rate_hz: float


class VibrationForm(NamedTuple):
    order: int
    """0 for displacement, 1 for velocity, 2 for acceleration."""
    factor: float
    is_waveform: bool

    @classmethod
    def of(cls, form: str, unit: str) -> Self:
        order = next(order for order, units in enumerate(VIBRATION_UNITS) if unit in units)
        return cls(order, _TO_PEAK[form] * VIBRATION_UNITS[order][unit], form == "waveform")

    def amplitudes(self, value: float | Block, rpm: float | None) -> Amplitudes | None:
        """None where they cannot be known. A single value is taken for a sine at the rotation."""
        rotation_hz = abs(rpm or 0.0) / 60
        if self.order and not SLOWEST_HZ[self.order] <= rotation_hz < 1e6:
            return None
        if isinstance(value, Block):
            from restroll.ingest.waveform import analyse  # numpy, which most plants never need

            found = analyse(value, self.factor, self.order, rotation_hz)
        else:
            found = Amplitudes(value * self.factor / (math.tau * rotation_hz) ** self.order)
        if found and all(math.isfinite(amplitude or 0.0) for amplitude in found):
            return found
        return None


def check_waveforms(count: int) -> None:
    if count > MAX_WAVEFORMS:
        raise InputError(f"it has more waveforms than the limit of {MAX_WAVEFORMS}")


def read_block(written: object, rate_hz: float | None, dialect: Dialect) -> Block | None:
    """A waveform from a list of numbers. One unknown point makes the whole block unknown."""
    if written is None:
        return None
    if not isinstance(written, list | tuple):
        raise InputError(f"a waveform should be a list of numbers, not {excerpt(written)}")
    if not LEAST_WAVEFORM_POINTS <= len(written) <= MAX_WAVEFORM_POINTS:
        raise InputError(
            f"a waveform of {len(written):,} points is outside the limits of "
            f"{LEAST_WAVEFORM_POINTS} to {MAX_WAVEFORM_POINTS:,}"
        )
    if rate_hz is None or not 1 <= rate_hz <= 1e6:
        raise InputError("a waveform needs its sample_rate_hz, from 1 to 1,000,000")
    if set(map(type, written)) == {float}:
        return Block(written, rate_hz) if math.isfinite(sum(written)) else None
    points = [point for point in map(dialect.number, written) if point is not None]
    return Block(points, rate_hz) if len(points) == len(written) else None
