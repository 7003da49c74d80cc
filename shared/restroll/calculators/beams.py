"""What the reports on rollers, shafts and calender rolls share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from restroll.calculators.report import Listing
from restroll.config.turning import TurningTable
from restroll.units import convert

# Real rolls yield or buckle long before their geometry turns nonlinear.
_SMALL_DEFLECTION = 0.01


def spaced(start: float, end: float, count: int) -> list[float]:
    """`count` even steps' ends from `start` to `end`, free of binary dust.

    >>> spaced(0, 0.3, 4)
    [0.0, 0.1, 0.2, 0.3]
    """
    return [float(f"{start + (end - start) * i / (count - 1):.12g}") for i in range(count)]


def figure(value: float | None) -> str:
    """Four significant digits, without an exponent for any usual size.

    >>> figure(1.48812), figure(12698.4), figure(0.0), figure(None)
    ('1.488', '12698', '0', '–')
    """
    if value is None:
        return "–"
    if not 1e-6 <= abs(value) < 1e9:
        return f"{value + 0.0:.4g}"
    return f"{value:.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"


def quantities(title: str, rows: Iterable[tuple[str, float | None, str]]) -> Listing:
    """A listing of (name, value, unit)."""
    cells = [(name, figure(value), unit) for name, value, unit in rows]
    return Listing(title, ("Quantity", "Value", "Unit"), cells)


def columns(title: str, named: dict[str, Sequence[float | None]]) -> Listing:
    """A listing with one column for each sequence."""
    rows = zip(*named.values(), strict=True)
    return Listing(title, tuple(named), [[figure(value) for value in row] for row in rows])


def deflection_warnings(deflection: float, span: float) -> list[str]:
    """Beam theory is for small deflections. Both lengths are in one unit."""
    if deflection <= _SMALL_DEFLECTION * span:
        return []
    return [
        f"the deflection is {deflection / span:.1%} of the span, and the model holds for small "
        "elastic deflections only; check the units"
    ]


def web_speeds(table: TurningTable) -> tuple[dict[str, Any], Listing]:
    """The speeds that the monitor would work with, for programs and for people."""
    low, high = table.half_critical_band
    values = {
        "critical_speed_m_s": table.critical_speed,
        "safe_speed_m_s": table.safe_speed,
        "half_critical_speed_m_s": table.critical_speed / 2,
        "half_critical_band_m_s": [low, high],
    }
    speeds = {
        "Critical": table.critical_speed,
        f"Safe, with a factor of {table.safety_factor:g}": table.safe_speed,
        "Half-critical": table.critical_speed / 2,
        "Half-critical band, from": low,
        "Half-critical band, to": high,
    }
    rows = [
        [name, *(figure(convert(speed, "m_s", unit)) for unit in ("m_s", "m_min", "fpm"))]
        for name, speed in speeds.items()
    ]
    return values, Listing("Web speed", ("Speed", "m/s", "m/min", "ft/min"), rows)


def under_press(kind: str, table: TurningTable, leave_out: Iterable[str] = ()) -> str:
    """A roller or shaft as TOML for the plant's configuration."""
    written = table.model_dump(exclude_defaults=True, exclude=set(leave_out))
    for shared in TurningTable.model_fields:
        written.pop(shared, None)
        written[shared] = getattr(table, shared)
    lines = [f"{key} = {_toml(value)}\n" for key, value in written.items()]
    return f"[presses.PRESS.{kind}.NAME]\n" + "".join(lines)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    return f"{value:.12g}"
