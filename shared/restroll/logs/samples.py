"""Blocks of cells to samples, a column at a time, which is what makes a long log quick."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from restroll.errors import InputError, excerpt
from restroll.ingest.samples import rpm_from_web
from restroll.ingest.standard import read_sample
from restroll.logs import columns
from restroll.logs.options import LogOptions
from restroll.logs.plan import Plan, plan_for, unused
from restroll.logs.quality import Quality, quality_of
from restroll.logs.row_times import RowTimes, time_columns
from restroll.messages import Sample
from restroll.tables.layout import Found, Layout
from restroll.tables.reader import Block, TableReader
from restroll.tables.sheet import BadRow, Cell, text_of

Labels = tuple[str | None, str | None, str | None, str | None, str | None, float | None]
"""Press, unwinder, roll id, core, paper and roll width in mm."""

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
        self._table = table
        table.text_keys = {column.key for column in columns.TEXTS}
        self._plan = lru_cache(64)(self._plan_for)
        self._numbers = lru_cache(64)(table.numbers)
        self._times = RowTimes(table, options)
        self._quality = lru_cache(64)(self._quality_for)
        self._problems: dict[int, str] = {}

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
        if not any(time_columns(layout)) and (left := unused(layout)):
            self._table.note(f'has no times; if they are in {left}, give --column "ts=HEADER"')
        return plan

    def _read(self, block: Block, plan: Plan) -> Iterator[Entries | Refusal]:
        self._problems, where = {}, time_columns(block.layout)
        times = self._times.read(block, where, self._problems)
        if not where.time and not where.date:
            self._refuse_rows_without_readings(block, plan)
        diameters, rotations, speeds, vibrations, widths = (
            self._readings(block, found)
            for found in (plan.diameter, plan.rotation, plan.web_speed, plan.vibration, plan.width)
        )
        if plan.rotation is None:  # and then the speed is nothing to check rpm against
            rotations, speeds = list(map(rpm_from_web, speeds, diameters)), rotations
        if plan.has_waveform:
            vibrations = self._waveforms(block)
        elif plan.derivative:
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

    def _readings(self, block: Block, found: Found | None) -> Sequence[float | None]:
        if found is None:
            return [None] * len(block.lines)
        numbers, cells, factor = self._numbers(found), block.columns[found.position], found.factor
        if marked := self._quality(block.layout, found):
            cells = marked[1].screen(cells, block.columns[marked[0]])
        values: Sequence[float | None] = numbers.read_all(cells) or self._table.read_each(
            numbers.read, cells, block.lines, found.header, self._problems
        )
        if factor == 1:
            return values
        # Rounding drops the binary dust of the conversion: 0.1901 m is 190.1 mm exactly.
        return [value and round(value * factor * 1e9) / 1e9 for value in values]

    def _quality_for(self, layout: Layout, found: Found) -> tuple[int, Quality] | None:
        at = quality_of(found, layout.headers)
        return None if at is None else (at, Quality(layout.headers[at], self._table.note))

    def _waveforms(self, block: Block) -> Sequence[float | None]:
        """Recorded telemetry may have them, and they are read as the monitor reads them."""

        def amplitude(row: Cell) -> float | None:
            written = dict(zip(block.layout.headers, row, strict=True)) | {"ts": None}
            return read_sample(written, 0.0).vibration_mm

        rows = list(zip(*block.columns, strict=True))
        return self._table.read_each(amplitude, rows, block.lines, "waveform", self._problems)

    def _refuse_rows_without_readings(self, block: Block, plan: Plan) -> None:
        """Without a time they are remarks, not samples."""
        speed = plan.rotation or plan.web_speed
        if speed and not self._table.sheet.has_keys:
            pairs = zip(*(block.columns[f.position] for f in (plan.diameter, speed)), strict=True)
            for at, (one, other) in enumerate(pairs):
                if one in ("", None) and other in ("", None):
                    self._problems[at] = "has neither a time nor a diameter nor a speed"

    def _texts(self, block: Block, found: Found | None) -> Sequence[str | None]:
        if found is None:
            return [None] * len(block.lines)
        cells, is_exported = block.columns[found.position], not self._table.sheet.has_keys
        if cells.count(cells[0]) == len(cells):
            return [label_of(cells[0], is_exported)] * len(cells)
        try:
            return list(map({c: label_of(c, is_exported) for c in set(cells)}.__getitem__, cells))
        except TypeError:  # a JSON list
            return [label_of(cell, is_exported) for cell in cells]


def label_of(cell: Cell, is_exported: bool = False) -> str | None:
    text = text_of(int(cell) if type(cell) is float and cell.is_integer() else cell)
    if is_exported and text.startswith("'") and text[1:].lstrip().startswith(tuple("=+-@")):
        return text[1:]  # the apostrophe only kept a spreadsheet from running it
    return unicodedata.normalize("NFC", text) or None


def _displacement(amplitude: float | None, rpm: float | None, derivative: int) -> float | None:
    """Of a whirl that goes round once with each turn."""
    rad_s = min(abs(rpm or 0.0) * math.tau / 60, 1e9)
    return None if amplitude is None or rad_s < SLOWEST_RAD_S else amplitude / rad_s**derivative
