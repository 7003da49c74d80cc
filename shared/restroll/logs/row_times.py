"""The time of each row, from the one or more columns that hold it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from restroll.logs import columns
from restroll.logs.clocks import joined
from restroll.logs.date_order import year_first
from restroll.logs.instants import Instants
from restroll.logs.options import LogOptions
from restroll.tables.headers import is_unit, words
from restroll.tables.layout import Found, Layout
from restroll.tables.reader import Block, TableReader
from restroll.tables.sheet import Cell, text_of

_PARTS = ("year jahr", "month monat", "day tag", "hour stunde", "minute min", "second sec sekunde")


class TimeColumns(NamedTuple):
    time: Found | None
    date: Found | None
    milliseconds: Found | None
    parts: tuple[int, ...] = ()
    """The positions of year, month, day, hour, minute and second, where each has a column."""


@lru_cache(64)
def time_columns(layout: Layout) -> TimeColumns:
    time, date, milliseconds = (
        layout.found.get(column.key) for column in (columns.TS, columns.DATE, columns.MILLISECONDS)
    )
    names = [header.lower().removesuffix("s") for header in layout.headers]
    parts = [at for part in _PARTS for at, name in enumerate(names) if name in part.split()]
    if len(parts) == len(_PARTS) and (time is None or time.position in parts):
        return TimeColumns(Found(parts[0], "date and time"), None, milliseconds, tuple(parts))
    is_elapsed = time and is_unit(words(time.unit))
    return TimeColumns(time, None if is_elapsed else date, milliseconds)


class RowTimes:
    """Reads the blocks of one table, in their order."""

    def __init__(self, table: TableReader, options: LogOptions) -> None:
        self._table, self._options = table, options
        self._numbers = lru_cache(16)(table.numbers)
        self._instants = lru_cache(16)(self._instants_for)

    def read(
        self, block: Block, where: TimeColumns, problems: dict[int, str]
    ) -> Sequence[float | None]:
        """A time that cannot be read is None, and its cause goes into `problems`."""
        table, found = self._table, where.time or where.date
        if found is None:
            return [None] * len(block.lines)
        instants, cells = self._instants(found, where.date), _cells_of(block, where)
        read: Callable[[Cell], float | None] = instants.read
        if table.sheet.has_keys and None in cells:  # as in telemetry, null is no time at all
            read = lambda cell: None if cell is None else instants.read(cell)  # noqa: E731
        times: Sequence[float | None] = instants.read_all(cells) or table.read_each(
            read, cells, block.lines, found.header, problems
        )
        if (more := where.milliseconds) is None:
            return times
        numbers, cells = self._numbers(more), block.columns[more.position]
        counts = table.read_each(numbers.read, cells, block.lines, more.header, problems)
        return [
            ts + count / 1e3 if ts and count and ts % 1 == 0 and 0 < count < 1000 else ts
            for ts, count in zip(times, counts, strict=True)
        ]

    def _instants_for(self, found: Found, date: Found | None) -> Instants:
        table = self._table

        def all_cells() -> Iterator[Sequence[Cell]]:
            for block in table.blocks() if table.can_look_ahead else ():
                if isinstance(block, Block):
                    yield _cells_of(block, time_columns(block.layout))

        hints = f"{date.header} {found.header}" if date else found.header
        return Instants(found, hints, self._numbers(found), self._options, all_cells, table.note)


def _cells_of(block: Block, where: TimeColumns) -> Sequence[Cell]:
    if where.parts:
        parts = (map(text_of, block.columns[at]) for at in where.parts)
        return list(map(year_first, map("{}-{}-{} {}:{}:{}".format, *parts)))
    cells = [block.columns[found.position] for found in (where.date, where.time) if found]
    if len(cells) == 2:
        return list(map(joined, *cells))
    return cells[0] if cells else ()
