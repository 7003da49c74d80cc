"""Units as key suffixes: ``roll_width_in`` is ``roll_width_mm`` in inches."""

import math
from functools import cache

STANDARD_GRAVITY = 9.80665
_INCH = 0.0254
_FOOT = 0.3048
_POUND = 0.45359237
_POUND_FORCE = _POUND * STANDARD_GRAVITY
_PSI = _POUND_FORCE / _INCH**2

# For each dimension, the SI value of one of each unit.
DIMENSIONS: dict[str, dict[str, float]] = {
    "length": {
        "m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": _INCH, "inch": _INCH, "ft": _FOOT,
        "mil": _INCH / 1000, "mils": _INCH / 1000,
    },
    "speed": {
        "m_s": 1, "mps": 1, "m_min": 1 / 60, "mpm": 1 / 60, "mm_s": 1e-3, "km_h": 1 / 3.6,
        "fpm": _FOOT / 60, "ft_min": _FOOT / 60, "ft_s": _FOOT, "fps": _FOOT, "in_s": _INCH,
    },
    "acceleration": {
        "m_s2": 1, "mm_s2": 1e-3, "ft_s2": _FOOT, "in_s2": _INCH, "m_min_s": 1 / 60,
        "fpm_s": _FOOT / 60,
    },
    "pressure": {
        "pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "n_mm2": 1e6, "bar": 1e5, "psi": _PSI,
        "ksi": 1e3 * _PSI,
    },
    "density": {
        "kg_m3": 1, "g_cm3": 1e3, "kg_dm3": 1e3, "lb_in3": _POUND / _INCH**3,
        "lb_ft3": _POUND / _FOOT**3,
    },
    "time": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "days": 86400},
    "frequency": {"hz": 1, "khz": 1e3, "rpm": 1 / 60, "cpm": 1 / 60, "rad_s": 1 / math.tau},
    "mass": {"kg": 1, "g": 1e-3, "t": 1e3, "lb": _POUND},
    "mass per length": {"kg_m": 1, "g_m": 1e-3, "lb_ft": _POUND / _FOOT, "lb_in": _POUND / _INCH},
    "force": {"n": 1, "kn": 1e3, "lbf": _POUND_FORCE, "kgf": STANDARD_GRAVITY},
    "force per length": {
        "n_m": 1, "n_cm": 1e2, "n_mm": 1e3, "kn_m": 1e3, "lbf_in": _POUND_FORCE / _INCH,
        "pli": _POUND_FORCE / _INCH,
    },
    "angle": {"rad": 1, "mrad": 1e-3, "deg": math.pi / 180},
}  # fmt: skip

_DIMENSION_OF = {unit: units for units in DIMENSIONS.values() for unit in units}
_LONGEST_FIRST = sorted(_DIMENSION_OF, key=len, reverse=True)


def split_key(key: str) -> tuple[str, str | None]:
    """Part a key into its name and its unit.

    >>> split_key("max_speed_m_min"), split_key("chuck_factor")
    (('max_speed', 'm_min'), ('chuck_factor', None))
    """
    for unit in _LONGEST_FIRST:
        if key.endswith("_" + unit):
            return key[: -len(unit) - 1], unit
    return key, None


def convert(value: float, unit: str, to: str) -> float:
    """Convert between two units of one dimension.

    >>> convert(900, "m_min", "m_s")
    15.0
    """
    units = _DIMENSION_OF[to]
    return value * (units[unit] / units[to])


@cache
def spellings(key: str) -> dict[str, float]:
    """Every key for the same quantity, each with the factor that turns it into `key`'s unit."""
    name, unit = split_key(key)
    if unit is None:
        return {key: 1.0}
    return {f"{name}_{other}": convert(1.0, other, unit) for other in _DIMENSION_OF[unit]}
