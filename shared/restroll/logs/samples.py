"""Blocks of cells to samples, a column at a time, which is what makes a long log quick."""

import math
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple, TypeVar

from restroll.errors import InputError, excerpt
from restroll.logs import columns
from restroll.logs.clocks import joined
from restroll.logs.instants import Instants
from restroll.logs.options import LogOptions
from restroll.logs.plan import Plan, plan_for, unused
from restroll.messages import Sample
from restroll.tables.layout import Found, Layout
from restroll.tables.reader import Block, TableReader
from restroll.tables.sheet import AmbiguousFile, BadRow, Cell, text_of

Labels = tuple[str | None, str | None, str | None, str | None, str | None, float | None]
"""Press, unwinder, roll id, core, paper and roll width in mm."""

Reading = TypeVar("Reading")
SLOWEST_RAD_S = 1.0  # under which velocity and acceleration say nothing of displacement


class Entries(NamedTuple):
    """Samples that follow one another in the log."""

    sheet: str
    lines: Sequence[int]
    samples: Sequence[Sample]
    labels: Sequence[Labels]


class Refusal(NamedTuple):
    """A row that could not be used."""

    sheet: str
    line: int
    cause: str

    def __str__(self) -> str:
        place = f"sheet {excerpt(self.sheet)}, row" if self.sheet else "line"
        return f"{place} {self.line}: {self.cause}"


class SampleReader:
    """Reads one sheet."""

    def __init__(self, table: TableReader, options: LogOptions) -> None:
        self._table, self._options = table, options
        table.text_keys = {column.key for column in columns.TEXTS}
        self._plan = lru_cache(64)(self._plan_for)
        self._numbers = lru_cache(64)(table.numbers)
        self._instants = lru_cache(16)(self._instants_for)
        self._problems: dict[int, str] = {}
        self._lines: Sequence[int] = ()

    def entries(self) -> Iterator[Entries | Refusal]:
        table = self._table
        if table.heading:
            self._plan(table.layout_of(table.heading.headers))
        for block in table.blocks():
            if isinstance(block, BadRow):
                yield Refusal(table.title, *block)
                continue
            try:
                plan = self._plan(block.layout)
            except InputError as error:
                yield from (Refusal(table.title, line, str(error)) for line in block.lines)
            else:
                yield from self._read(block, plan)

    def _plan_for(self, layout: Layout) -> Plan:
        plan = plan_for(layout, self._table.note)
        if not plan.time and not plan.date and (left := unused(layout)):
            self._table.note(f'has no times; if they are in {left}, give --column "ts=HEADER"')
        return plan

    def _read(self, block: Block, plan: Plan) -> Iterator[Entries | Refusal]:
        self._lines, self._problems = block.lines, {}
        times = self._times(block, plan)
        diameters, rotations, speeds, vibrations, widths = (
            self._readings(block, found)
            for found in (plan.diameter, plan.rotation, plan.web_speed, plan.vibration, plan.width)
        )
        if plan.rotation is None:  # and then the speed is nothing to check rpm against
            rotations, speeds = list(map(_rpm, speeds, diameters)), rotations
        if plan.derivative:
            vibrations = list(map(_displacement, vibrations, rotations, repeat(plan.derivative)))
        samples = list(map(Sample, diameters, rotations, vibrations, times, repeat(0.0), speeds))
        texts = (self._texts(block, found) for found in plan.texts)
        labels: list[Labels] = list(zip(*texts, widths, strict=True))
        title, start = self._table.title, 0
        for at, cause in [*sorted(self._problems.items()), (len(samples), "")]:
            if start < at:
                yield Entries(title, block.lines[start:at], samples[start:at], labels[start:at])
            if cause:
                yield Refusal(title, block.lines[at], cause)
            start = at + 1

    def _each(
        self, read: Callable[[Cell], Reading], cells: Sequence[Cell], header: str
    ) -> list[Reading | None]:
        values: list[Reading | None] = []
        remaining = iter(cells)
        while True:
            try:
                for cell in remaining:
                    values.append(read(cell))
                return values
            except InputError as error:
                at, cause = len(values), f"{excerpt(header)}: {error}"
                if isinstance(error, AmbiguousFile) and self._table.can_look_ahead:
                    raise InputError(f"{self._table.place(self._lines[at])}: {cause}") from None
                self._problems.setdefault(at, cause)
                values.append(None)

    def _readings(self, block: Block, found: Found | None) -> Sequence[float | None]:
        if found is None:
            return [None] * len(block.lines)
        numbers, cells, factor = self._numbers(found), block.columns[found.position], found.factor
        values = numbers.read_all(cells) or self._each(numbers.read, cells, found.header)
        if factor == 1:
            return values
        # Rounding drops the binary dust of the conversion: 0.1901 m is 190.1 mm exactly.
        return [value and round(value * factor * 1e9) / 1e9 for value in values]

    def _times(self, block: Block, plan: Plan) -> Sequence[float | None]:
        found = plan.time or plan.date
        if found is None:
            self._refuse_rows_without_readings(block, plan)
            return [None] * len(block.lines)
        instants, cells = self._instants(found, plan.date), _cells_of(block, plan.time, plan.date)
        read: Callable[[Cell], float | None] = instants.read
        if self._table.sheet.has_keys and None in cells:  # as in telemetry, null is no time at all
            read = lambda cell: None if cell is None else instants.read(cell)  # noqa: E731
        times = instants.read_all(cells) or self._each(read, cells, found.header)
        if plan.milliseconds is None:
            return times
        return [
            ts + more / 1e3 if ts and more and ts % 1 == 0 and 0 < more < 1000 else ts
            for ts, more in zip(times, self._readings(block, plan.milliseconds), strict=True)
        ]

    def _refuse_rows_without_readings(self, block: Block, plan: Plan) -> None:
        """Without a time they are remarks, not samples."""
        speed = plan.rotation or plan.web_speed
        if speed and not self._table.sheet.has_keys:
            pairs = zip(*(block.columns[f.position] for f in (plan.diameter, speed)), strict=True)
            for at, (one, other) in enumerate(pairs):
                if one in ("", None) and other in ("", None):
                    self._problems[at] = "has neither a time nor a diameter nor a speed"

    def _instants_for(self, found: Found, date: Found | None) -> Instants:
        table = self._table

        def all_cells() -> Iterator[Sequence[Cell]]:
            for block in table.blocks() if table.can_look_ahead else ():
                if isinstance(block, Block):
                    there = block.layout.found
                    time, day = there.get(columns.TS.key), there.get(columns.DATE.key)
                    yield _cells_of(block, time, day) if time or day else ()

        hints = f"{date.header} {found.header}" if date else found.header
        return Instants(found, hints, self._numbers(found), self._options, all_cells, table.note)

    def _texts(self, block: Block, found: Found | None) -> Sequence[str | None]:
        if found is None:
            return [None] * len(block.lines)
        cells, is_exported = block.columns[found.position], not self._table.sheet.has_keys
        if cells.count(cells[0]) == len(cells):
            return [_label(cells[0], is_exported)] * len(cells)
        try:
            return list(map({c: _label(c, is_exported) for c in set(cells)}.__getitem__, cells))
        except TypeError:  # a JSON list
            return [_label(cell, is_exported) for cell in cells]


def _cells_of(block: Block, time: Found | None, date: Found | None) -> Sequence[Cell]:
    cells = [block.columns[found.position] for found in (date, time) if found]
    return list(map(joined, *cells)) if time and date else cells[0]


def _label(cell: Cell, is_exported: bool) -> str | None:
    text = text_of(int(cell) if type(cell) is float and cell.is_integer() else cell)
    if is_exported and text.startswith("'") and text[1:].lstrip().startswith(tuple("=+-@")):
        return text[1:]  # the apostrophe only kept a spreadsheet from running it
    return unicodedata.normalize("NFC", text) or None


def _rpm(speed_m_s: float | None, diameter_mm: float | None) -> float | None:
    if speed_m_s is None or diameter_mm is None or diameter_mm < 1:
        return None
    return speed_m_s / (math.pi * diameter_mm / 1e3) * 60


def _displacement(amplitude: float | None, rpm: float | None, derivative: int) -> float | None:
    """Of a whirl that goes round once with each turn."""
    rad_s = min(abs(rpm or 0.0) * math.tau / 60, 1e9)
    return None if amplitude is None or rad_s < SLOWEST_RAD_S else amplitude / rad_s**derivative
