"""How a log's columns make a sample: decided once for each header."""

from collections.abc import Callable
from typing import NamedTuple

from restroll.errors import InputError, excerpt
from restroll.ingest.standard_keys import meaning_of
from restroll.logs import columns
from restroll.tables.headers import Column, is_unit
from restroll.tables.layout import Found, Layout

# restroll's own output has these; its web_speed_m_s is worked out from rpm and is no reading.
_COMPUTED = {"natural_frequency_hz", "frequency_ratio", "safe_speed_m_s"}
_VIBRATIONS = (columns.VIBRATION, columns.VELOCITY, columns.ACCELERATION)


class Plan(NamedTuple):
    diameter: Found
    rotation: Found | None
    web_speed: Found | None
    vibration: Found | None
    derivative: int
    """Of the vibration: 0 for displacement, 1 for velocity, 2 for acceleration."""
    width: Found | None
    texts: tuple[Found | None, ...]
    has_waveform: bool


def plan_for(layout: Layout, note: Callable[[str], None]) -> Plan:
    """Raises InputError where going on would mean a guess about a reading."""
    found, doubts = dict(layout.found), layout.doubts
    for key, doubt in doubts.items():
        if doubt.startswith("--column") or (doubt.startswith("both") and key != "date"):
            raise InputError(doubt)
    speed = found.get(columns.WEB_SPEED.key)
    if speed and not speed.is_mapped and _COMPUTED & set(layout.headers):
        del found[columns.WEB_SPEED.key]
        if (measured := "measured_web_speed_m_s") in layout.headers:
            found[columns.WEB_SPEED.key] = Found(layout.headers.index(measured), measured, 1, "m_s")
    size = _one_of(layout, found, columns.DIAMETER, columns.RADIUS)
    _one_of(layout, found, columns.ROTATION, columns.WEB_SPEED)
    diameter = found[size.key]
    if size is columns.RADIUS:
        diameter = diameter._replace(factor=2 * diameter.factor)
    forms = [meaning.form for meaning in map(meaning_of, layout.headers) if meaning]
    has_waveform = any(form and form.is_waveform for form in forms)
    vibration, derivative = (None, 0) if has_waveform else _vibration(layout, note)
    for column in (size, columns.ROTATION, columns.WEB_SPEED, columns.VIBRATION):
        if (each := found.get(column.key)) and not each.unit:
            note(
                f"{excerpt(each.header)} gives no unit and was taken as {column.unit}; another "
                f'goes at the end of the key in --column "{_key(column)}={each.header}"'
            )
    for column in (columns.ROTATION, columns.WEB_SPEED, columns.WIDTH):
        if column.key in doubts:
            note(f"a column was left out: {doubts[column.key]}")
    texts = (found.get(column.key) for column in columns.TEXTS)
    return Plan(
        diameter,
        found.get(columns.ROTATION.key),
        found.get(columns.WEB_SPEED.key),
        vibration,
        derivative,
        found.get(columns.WIDTH.key),
        # "Core [mm]" is a measure, not the name of a core.
        tuple(None if each and is_unit([each.unit]) else each for each in texts),
        has_waveform,
    )


def unused(layout: Layout) -> str:
    """The headers that nothing was made of."""
    used = layout.ignored | {found.position for found in layout.found.values()}
    left = tuple(header for at, header in enumerate(layout.headers) if header and at not in used)
    return Layout(left).listing() if left and not _COMPUTED & set(left) else ""


def _key(column: Column) -> str:
    return "rpm" if column is columns.ROTATION else column.key


def _one_of(layout: Layout, found: dict[str, Found], *choices: Column) -> Column:
    there = [column for column in choices if column.key in found]
    if there:
        return max(there, key=lambda column: found[column.key].is_mapped)
    for column in choices:
        if column.key in layout.doubts:
            raise InputError(layout.doubts[column.key])
    key = _key(choices[0])
    if not any(layout.headers):
        raise InputError(f'has no header; number the columns, as in --column "{key}=2"')
    raise InputError(
        f"{key} is missing; the headers are {layout.listing()}; "
        f'name one with --column "{key}=HEADER"'
    )


def _vibration(layout: Layout, note: Callable[[str], None]) -> tuple[Found | None, int]:
    """A log whose vibration cannot be read would look calm, so that is refused, not passed over."""
    there = [(layout.found[c.key], n) for n, c in enumerate(_VIBRATIONS) if c.key in layout.found]
    if there:
        found, derivative = max(there, key=lambda each: each[0].is_mapped)
        # As a key of telemetry, vibration_mm_s is a peak; as a person's header it may be either.
        is_key = found.header == f"vibration_{found.unit}" and not found.is_mapped
        if derivative and not found.amplitude and not is_key:
            key = f"vibration_{found.unit}"
            raise InputError(
                f"{excerpt(found.header)} may be RMS or peak; give --column "
                f'"{key}_rms={found.header}", or _peak or _pp for _rms'
            )
        return found, derivative
    for column in _VIBRATIONS:
        if column.key in layout.doubts:
            raise InputError(f'{layout.doubts[column.key]}, or --column "ignore=HEADER"')
    if left := unused(layout):
        note(f'has no vibration; if it is one of {left}, give --column "vibration_mm=HEADER"')
    return None, 0
