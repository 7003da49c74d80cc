"""What a log may leave open."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Literal

from restroll.errors import InputError, excerpt
from restroll.logs.columns import WANTED
from restroll.tables.layout import IGNORE, column_for
from restroll.tables.sheet import Options

DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True)
class LogOptions(Options):
    date_order: DateOrder | None = None
    zone: tzinfo = UTC
    """Of times that name none."""
    start: float | None = None
    """In epoch seconds: what elapsed times count from, and the day of times without a date."""


def column_mapping(pairs: Iterable[str]) -> dict[str, str]:
    """From ``KEY=HEADER`` texts, which may also be the other way round.

    >>> column_mapping(["diameter_in=OD", "Ch 2=rpm"])
    {'diameter_in': 'OD', 'rpm': 'Ch 2'}
    """
    mapping: dict[str, str] = {}
    for pair in pairs:
        key, _, header = (part.strip() for part in pair.partition("="))
        other_header, _, other_key = (part.strip() for part in pair.rpartition("="))
        if not key or not header:
            raise InputError(f'--column: {excerpt(pair)} should be like "diameter_mm=HEADER"')
        if _likeness(other_key) > _likeness(key):
            key, header = other_key, other_header
        if not _likeness(key):
            raise InputError(
                f"--column: {excerpt(key)} is not a key; use ts, date, diameter_mm, radius_mm, "
                "rpm, web_speed_m_s, vibration_mm, press, unwinder, roll_id, core, paper, "
                "roll_width_mm or ignore, with the file's unit at its end"
            )
        if key in mapping and key != IGNORE:
            raise InputError(f"--column: {excerpt(key)} is given twice")
        mapping[f"{key} {len(mapping)}" if key == IGNORE else key] = header
    return mapping


def _likeness(text: str) -> int:
    """How much a text looks like a key rather than a header."""
    if text == IGNORE:
        return 4
    target = column_for(text, WANTED)
    if target is None:
        return 0
    column, meaning = target
    return 1 + (text.isidentifier() and text.islower()) + bool(meaning.unit or text == column.key)
