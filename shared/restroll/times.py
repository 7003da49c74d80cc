"""Instants: epoch seconds inside, RFC 3339 in UTC outside."""

from datetime import UTC, datetime

from restroll.errors import InputError, excerpt

LATEST = 7_258_118_400.0
"""The year 2200. Instants run from 1970, where an unset PLC clock starts, to here."""


def parse_time(value: object) -> float:
    """Read RFC 3339 text, or a number of epoch seconds, milli-, micro- or nanoseconds.

    >>> parse_time("2026-03-02T06:15:00.100Z") == parse_time(1772432100100)
    True
    """
    seconds = -1.0
    if isinstance(value, str):
        try:
            return parse_time(float(value)) if _is_number(value) else _in_range(_iso(value), value)
        except ValueError:
            pass
    elif type(value) is float or (type(value) is int and abs(value) < 10**30):
        # Each unit's plausible dates are a thousand times apart, so the size tells the unit.
        seconds = next((value / per for per in (1, 1e3, 1e6, 1e9) if value < 1e11 * per), -1.0)
    return _in_range(seconds, value)


def format_time(seconds: float) -> str:
    """RFC 3339 in UTC, to the millisecond, or to the microsecond where there are any.

    >>> format_time(1772432100.1)
    '2026-03-02T06:15:00.100Z'
    """
    text = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")[:-6]
    return text.removesuffix("000") + "Z"


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).isdigit()


def _iso(text: str) -> float:
    moment = datetime.fromisoformat(text.strip().upper())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _in_range(seconds: float, value: object) -> float:
    if not 0 <= seconds < LATEST:
        raise InputError(f"{excerpt(value)} is not a time in RFC 3339 or epoch seconds")
    return seconds
