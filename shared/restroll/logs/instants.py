"""A log's times: dates in any spelling, times of day, spreadsheet days and elapsed time."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Annotated

import msgspec

from restroll.errors import InputError, excerpt
from restroll.logs.clocks import DAY_S, SPREADSHEET_DAYS, clock_seconds, spreadsheet_time
from restroll.logs.date_order import SHORT_DATE, date_order_of, year_first
from restroll.logs.options import LogOptions
from restroll.logs.spellings import respelt
from restroll.tables.headers import Column, split_header, words
from restroll.tables.layout import Found
from restroll.tables.numbers import Numbers, is_number
from restroll.tables.sheet import Cell, text_of
from restroll.times import LATEST, AmbiguousDate, TimeReader, from_epoch, parse_zone

_EPOCH_FROM = 1e8  # seconds: three years; a smaller number is time elapsed
# The range of each for 2005 to 2050 or so, its ticks in a second, and its seconds at 1970. Counted
# from 1970 they would be in the 2070s or later, the 1970s and 1990.
_LABVIEW = (3.2e9, 4.6e9, 1, 2_082_844_800)
_OTHER_EPOCHS = {
    _LABVIEW: "seconds since 1904, as LabVIEW counts",
    (1.27e17, 1.42e17, 1e7, 11_644_473_600): "Windows file time",
    (6.32e17, 6.47e17, 1e7, 62_135_596_800): ".NET ticks in UTC",
}
_ELAPSED = Column("time_s")
_HAS_ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")
_AWARE_TIMES = list[Annotated[datetime, msgspec.Meta(tz=True)]]
_SECONDS = re.compile(r"(.*(?<![:+\d])\d\d?:\d\d:)\d\d(?:[.,]\d+)?(|[^\d:.,].*)")


class _NoTime(InputError):
    """A text that is a time in no spelling."""


class Instants:
    """Reads the times of one file, in its order."""

    def __init__(
        self,
        found: Found,
        headers: str,
        numbers: Numbers,
        options: LogOptions,
        all_cells: Callable[[], Iterator[Sequence[Cell]]],
        note: Callable[[str], None],
    ) -> None:
        """`headers`, of date and time, and `all_cells`, from the top, show how it is written."""
        self._found, self._numbers, self._options = found, numbers, options
        self._headers, self._all_cells, self._note = headers, all_cells, note
        self._zone = _zone_in(headers) or options.zone
        self._order = options.date_order
        self._reader = self._new_reader()
        unit = _ELAPSED.in_unit(words(found.unit))
        self._unit_s = unit.factor if unit.unit else None
        self._are_days: bool | None = False if self._unit_s and self._unit_s < DAY_S else None
        self._minute = ("", "", 0.0)
        self._clock_s: float | None = None

    def read_all(self, cells: Sequence[Cell]) -> list[float] | None:
        """The quick way, for RFC 3339 and for plain epoch or elapsed numbers; otherwise None."""
        if type(cells[0]) is str and _HAS_ZONE.search(cells[0]) and (times := _with_zones(cells)):
            return times
        if self._are_days is not False or not (values := self._numbers.read_all(cells)):
            return None
        return plain_seconds(values, self._unit_s or 1.0, self._options.start or 0.0)

    def read(self, cell: Cell) -> float:
        """Epoch seconds."""
        if type(cell) is str:
            # Within a minute only the seconds change, whatever the spelling and the zone.
            before, after, minute = self._minute
            if before and cell.startswith(before) and cell.endswith(after):
                digits = cell[len(before) : len(cell) - len(after)].replace(",", ".")
                if digits.replace(".", "", 1).isdecimal() and (seconds := float(digits)) < 60:
                    return minute + seconds
        seconds = self._read(cell)
        if not 0 <= seconds < LATEST:
            raise InputError(f"{excerpt(cell)} is not a time from 1970 to 2200")
        if type(cell) is str and (match := _SECONDS.fullmatch(cell)):
            past = float(cell[match.end(1) : match.start(2)].replace(",", "."))
            self._minute = (match[1], match[2], round(seconds - past, 3))
        return seconds

    def _read(self, cell: Cell) -> float:
        if isinstance(cell, datetime) and cell.year > 1904:
            return self._reader.read(cell)
        if is_number(cell):
            return self._from_number(cell)
        if (clock_s := clock_seconds(cell)) is not None:
            return self._from_clock(clock_s, cell)
        if not (text := text_of(cell).removeprefix("'")):
            raise InputError("has no time")
        return self._from_text(text)

    def _from_text(self, text: str) -> float:
        if self._order is None and SHORT_DATE.match(text):
            self._settle_order(text)
        try:
            return self._reader.read(year_first(text) if self._order == "ymd" else text)
        except AmbiguousDate:
            self._settle_order(text)
            return self._from_text(text)
        except InputError:
            if (plainer := respelt(text, self._note)) != text:
                with contextlib.suppress(_NoTime):
                    return self._from_text(plainer)
            raise _NoTime(f"{excerpt(text)} is not a date and time") from None

    def _settle_order(self, text: str) -> None:
        self._order = date_order_of(text, self._headers, self._all_cells())
        self._reader = self._new_reader()

    def _new_reader(self) -> TimeReader:
        return TimeReader(self._zone, None if self._order is None else self._order != "mdy")

    def _from_number(self, cell: Cell) -> float:
        if isinstance(cell, str) and re.fullmatch(r"20\d{12}(\d{3})?", cell):
            return self._reader.read(cell)  # 20260302061500
        if type(cell) is int and re.fullmatch(r"20\d{12}(\d{3})?", str(cell)[:20]):
            return self._reader.read(str(cell))
        value = self._numbers.read(cell)
        if value is None:
            return -1.0
        if self._are_days is None:
            self._are_days = self._count_days(value)
        if self._are_days:
            return self._reader.read(spreadsheet_time(value))
        for (least, most, per, zero), name in _OTHER_EPOCHS.items():
            if least <= value < most and self._unit_s in (None, 1):
                self._note(f"{excerpt(self._found.header)} was taken as {name}")
                return round(value / per - zero, 4)
        elapsed = value * (self._unit_s or 1.0)
        if elapsed >= _EPOCH_FROM:
            return from_epoch(value if (self._unit_s or 1) <= 1 else elapsed)
        if self._unit_s is None and self._found.header != "ts":
            self._note(
                f"{excerpt(self._found.header)} gives no unit and was taken as seconds elapsed; "
                f'another goes at the end of the key in --column "time_s={self._found.header}"'
            )
        return (self._options.start or 0.0) + elapsed

    def _count_days(self, first: float) -> bool:
        """Days since 1900 move by less than a hundredth from row to row; seconds by more."""
        if not SPREADSHEET_DAYS[0] <= first <= SPREADSHEET_DAYS[1]:
            return False
        cells = next(self._all_cells(), ())
        values = [self._numbers.read(cell) or 0.0 for cell in cells[:50] if is_number(cell)]
        steps = [abs(value - first) for value in values if value != first]
        return min(steps) < 0.009 if steps else bool(values) and first % 1 > 0

    def _from_clock(self, clock_s: float, cell: Cell) -> float:
        """A time of day, which goes on over midnight; or minutes and seconds, over the hour."""
        period = 3600 if text_of(cell).count(":") == 1 and re.search("[.,]", str(cell)) else DAY_S
        if self._clock_s is not None:
            clock_s += period * max(round((self._clock_s - clock_s) / period), 0)
        self._clock_s = clock_s
        if self._options.start is None:
            self._note("has times without a date, which were put on 1970-01-01; --start gives one")
            return clock_s
        day = datetime.fromtimestamp(self._options.start, self._zone).date()
        try:
            return self._reader.read(datetime.combine(day, time()) + timedelta(seconds=clock_s))
        except OverflowError:
            return -1.0


def plain_seconds(values: list[float], unit_s: float, start: float) -> list[float] | None:
    """If all are plainly time elapsed, epoch seconds or epoch milliseconds; otherwise None."""
    least, most = min(values), max(values)
    if least >= 0 and most * unit_s < _EPOCH_FROM:
        return [start + value * unit_s for value in values]
    for per in (1, 1e3) if unit_s <= 1 else ():
        if 2 * _EPOCH_FROM * per <= least and most < _LABVIEW[0] * per:
            return [value / per for value in values]
    return None


def _with_zones(cells: Sequence[Cell]) -> list[float] | None:
    try:
        times = list(map(datetime.timestamp, msgspec.convert(cells, _AWARE_TIMES)))
    except ValueError:
        return None
    return times if min(times) >= 0 and max(times) < LATEST else None


def _zone_in(header: str) -> tzinfo | None:
    """As in "Time (UTC)", "ts_utc" or "Time [Europe/Helsinki]"."""
    if offset := re.search(r"(?:UTC|GMT) ?([+-]\d\d?(?::?\d\d)?)", header):
        return parse_zone(offset[1])
    if {"utc", "gmt"} & set(words(header)):
        return UTC
    if re.fullmatch(r"[A-Z][a-z]+/[A-Z][\w/-]+|[CEW]ET", name := split_header(header)[1]):
        with contextlib.suppress(InputError):
            return parse_zone(name)
    return None
