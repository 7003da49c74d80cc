"""A sample from readings, whichever way they came."""

import math

from restroll.ingest.vibration import Amplitudes
from restroll.messages import Sample


def finite(value: float | None, factor: float = 1.0, offset: float = 0.0) -> float | None:
    """`value` scaled, or None if it is unknown or overflows."""
    if value is None:
        return None
    value = value * factor + offset
    return value if math.isfinite(value) else None


def rpm_from_web(web_speed_m_s: float | None, diameter_mm: float | None) -> float | None:
    if diameter_mm is None or diameter_mm < 1:
        return None
    return finite(web_speed_m_s, 60_000 / math.pi / diameter_mm)


def with_vibration(sample: Sample, amplitudes: Amplitudes | None) -> Sample:
    if amplitudes is not None:
        sample.vibration_mm = amplitudes.overall_mm
        sample.once_per_turn_mm = amplitudes.once_per_turn_mm
        sample.twice_per_turn_mm = amplitudes.twice_per_turn_mm
    return sample
