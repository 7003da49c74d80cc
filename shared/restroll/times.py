"""Instants: epoch seconds inside, RFC 3339 in UTC outside, and many spellings on the way in."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import msgspec

from restroll.errors import InputError, excerpt
from restroll.numerals import PADDING

LATEST = 7_258_118_400.0
"""The year 2200. Instants run from 1970, where an unset PLC clock starts, to here."""

_LONGEST = 80
_SLIP_S = 600.0  # a step back that is disorder; a longer one is the clock being put back
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EPOCH = re.compile(r"\+?([0-9]+(?:[.,][0-9]*)?(?:E\+?[0-9]{1,2})?)|/DATE\(([0-9]+)[-+0-9]*\)/")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[_ ]?([0-2]\d[0-5]\d[0-5]\d)[.,]?(\d{3})?")
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\d{4}(?:\.\d+)?)"
                  r"(?:Z|[+-][\d:]+)?)?")  # fmt: skip
_SPELT = re.compile(
    r"(?:(?:L?DT|DTL|L?DATE_AND_TIME)#|(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? +)?"
    r"(?P<a>\d{1,4}|[A-Z]{3,9})(?P<mark>[-/. ]) ?(?P<b>\d{1,2}|[A-Z]{3,9})[-/., ] ?(?P<c>\d{1,4})"
    r"(?:(?:[-T_]|[.,]? +)(?P<hour>\d{1,2})[:.](?P<minute>\d{1,2})"
    r"(?:[:.](?P<second>\d{1,2})(?:[.,:](?P<fraction>\d+))?)?\s*(?P<half>[AP]M)?"
    r" *(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<hours>\d{1,2}):?(?P<minutes>\d\d)?)?)?"
)


class AmbiguousDate(InputError):
    """Day and month could be either way round. The caller adds what to set."""


def parse_zone(name: str) -> tzinfo:
    """A zone by its IANA name, such as ``Europe/Helsinki``, or a fixed offset: ``+01:00``."""
    if name.upper() in ("UTC", "Z"):
        return UTC
    try:
        if fixed := re.fullmatch(r"(?:UTC)?([+-])(\d{1,2})(?::?([0-5]\d))?", name):
            return _offset(*fixed.groups())
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{excerpt(name)} is not a time zone such as Europe/Helsinki, UTC or +01:00"
        ) from None


class TimeReader:
    """Reads one sender's times in the order in which they come.

    Times without a zone are in `zone`. The hour that repeats in autumn is told apart by the time
    before it, so give each sender a reader of its own.
    """

    def __init__(self, zone: tzinfo = UTC, day_first: bool | None = None) -> None:
        self._zone, self._day_first = zone, day_first
        self._last: float | None = None
        self._last_arrived: float | None = None

    def read(self, value: object, arrived: float | None = None) -> float:
        """Epoch seconds from text, a datetime, or epoch seconds, milli-, micro- or nanoseconds.

        `arrived` is the epoch time at which a live value came. Raises InputError, or its
        subclass AmbiguousDate for the like of 03/02/2026 while `day_first` is None.
        """
        try:
            moment = _from_text(value, self._day_first) if isinstance(value, str) else value
            if not isinstance(moment, datetime):
                seconds = from_epoch(moment)
            elif moment.tzinfo is None:
                seconds = self._place(moment, arrived)
            else:
                seconds = moment.timestamp()
        except AmbiguousDate:
            raise
        except (ValueError, OverflowError):
            seconds = -1.0
        if not 0 <= seconds < LATEST:
            raise InputError(f"{excerpt(value)} is not a time in RFC 3339 or epoch seconds")
        return seconds

    def _place(self, moment: datetime, arrived: float | None) -> float:
        seconds = moment.replace(tzinfo=self._zone, fold=0).timestamp()
        other = moment.replace(tzinfo=self._zone, fold=1).timestamp()
        if other != seconds:
            expected = arrived if self._last is None else self._last
            if expected is not None and arrived is not None and self._last_arrived is not None:
                expected += arrived - self._last_arrived
            if expected is not None and (
                abs(other - expected) < abs(seconds - expected)
                or (arrived is None and seconds < min(other, expected - _SLIP_S))
            ):
                seconds = other
        if 0 <= seconds < LATEST:
            self._last, self._last_arrived = seconds, arrived
        return seconds


def parse_time(value: object, zone: tzinfo = UTC, day_first: bool | None = None) -> float:
    """Read one time by itself; see `TimeReader.read`.

    >>> parse_time("2026-03-02T06:15:00.100Z") == parse_time(1772432100100)
    True
    """
    return TimeReader(zone, day_first).read(value)


def from_epoch(value: object) -> float:
    """Seconds from epoch seconds, milli-, micro- or nanoseconds; -1 from anything else."""
    if type(value) is float or type(value) is int:
        # Each unit's plausible dates are a thousand times apart, so the size tells the unit.
        for per in (1, 1_000, 1_000_000, 1_000_000_000):
            if 0 <= value < 100_000_000_000 * per:
                return value / per
    return -1.0


def format_time(seconds: float) -> str:
    """RFC 3339 in UTC, to the millisecond, or to the microsecond where there are any.

    >>> format_time(1772432100.1)
    '2026-03-02T06:15:00.100Z'
    """
    text = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")[:-6]
    return text.removesuffix("000") + "Z"


def _from_text(written: str, day_first: bool | None) -> datetime | float:
    if written[10:11] in ("T", "t", " "):
        try:  # what the typed decoder of telemetry reads must come out the same here
            return msgspec.convert(written, datetime)
        except msgspec.ValidationError:
            pass
    text = written.strip(PADDING).upper()
    if len(text) > _LONGEST:
        raise ValueError
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]}T{compact[2]}.{compact[3] or 0}"
    elif epoch := _EPOCH.fullmatch(text):
        digits = epoch[1] or epoch[2]
        return int(digits) if digits.isdigit() else float(digits.replace(",", "."))
    # Left to itself, fromisoformat would take the last hyphen of a PLC's time for a zone.
    if _ISO.fullmatch(text):
        return datetime.fromisoformat(text)
    spelt = _SPELT.fullmatch(text)
    if spelt is None:
        raise ValueError
    hour = int(spelt["hour"] or 0)
    if spelt["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 * (spelt["half"] == "PM")
    zone: tzinfo | None = UTC if spelt["utc"] else None
    if spelt["sign"]:
        zone = _offset(*spelt.group("sign", "hours", "minutes"))
    microsecond = int((spelt["fraction"] or "").ljust(6, "0")[:6])
    year, month, day = _date(spelt, day_first)
    minute, second = int(spelt["minute"] or 0), int(spelt["second"] or 0)
    return datetime(year, month, day, hour, minute, second, microsecond, zone)


def _date(spelt: re.Match[str], day_first: bool | None) -> tuple[int, int, int]:
    a, b, c = spelt.group("a", "b", "c")
    if len(a) == 4 and a.isdigit():
        return int(a), _month(b), int(c)
    if len(c) not in (2, 4):
        raise ValueError
    year = int(c) if len(c) == 4 else 1970 + (int(c) - 70) % 100
    if a.isalpha() or b.isalpha():
        day_first = b.isalpha()
    elif day_first is None:
        # Where dates are written with points, the day comes first.
        day_first = spelt["mark"] == "." or int(a) > 12
        if not day_first and int(b) <= 12 and int(a) != int(b):
            raise AmbiguousDate(f"in {excerpt(spelt[0])} either the day or the month may be first")
    return (year, _month(b), int(a)) if day_first else (year, _month(a), int(b))


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTHS.index(text[:3]) + 1


def _offset(sign: str, hours: str, minutes: str | None) -> tzinfo:
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return timezone(-offset if sign == "-" else offset)
