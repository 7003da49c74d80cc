"""A small file of numbers, read whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from restroll.errors import InputError, excerpt
from restroll.tables.files import open_sheets
from restroll.tables.headers import Column
from restroll.tables.layout import Found, Layout
from restroll.tables.numbers import Numbers, is_number
from restroll.tables.reader import Block, TableReader, choose_sheets
from restroll.tables.sheet import BadRow, Cell, Options, text_of

MAX_VALUES = 20_000_000


@dataclass
class Columns:
    """What `read_columns` found. All lists are equally long."""

    values: dict[str, list[float]] = field(default_factory=dict)
    """By key, in the key's unit. An optional column that is absent or empty has no entry."""
    others: dict[str, list[float]] = field(default_factory=dict)
    """If asked for: every other column of numbers, by header or as ``column 3``, unconverted."""
    texts: dict[str, list[str]] = field(default_factory=dict)
    """By key, the columns asked for as text."""
    headers: dict[str, str] = field(default_factory=dict)
    """By key, the header as the file has it."""
    lines: list[int] = field(default_factory=list)
    """The line of each row, for messages."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or left out. Show them to the user."""

    def __getitem__(self, key: str) -> list[float]:
        return self.values[key]

    def __contains__(self, key: str) -> bool:
        return key in self.values or key in self.texts


def read_columns(
    path: Path | str,
    wanted: Sequence[Column],
    *,
    texts: Sequence[Column] = (),
    others: bool = False,
    mapping: Mapping[str, str] | None = None,
    options: Options | None = None,
) -> Columns:
    """Read the `wanted` columns of numbers from a CSV, TSV, xlsx or JSON file.

    `texts` are columns to keep as text, and `others` asks for all other columns of numbers.
    `mapping` names headers outright, as ``{"load_kn": "Ch 2"}`` or ``{"time_ms": "1"}``. A file
    without a header has the wanted columns in their order, in their keys' units; with `others`,
    only the required ones. A row that cannot be read raises InputError with its line.
    """
    options = options or Options()
    options = replace(options, columns={**options.columns, **(mapping or {})})
    result, notes = Columns(), dict[str, None]()
    try:
        with open_sheets(Path(path), options, notes.setdefault) as sheets:
            readers = choose_sheets(sheets, [*wanted, *texts], options, notes.setdefault)
            if not readers:
                raise InputError("is empty")
            if readers[1:]:
                titles = ", ".join(excerpt(reader.title) for reader in readers[:12])
                raise InputError(f"has sheets {titles}; choose with {options.name('sheet')}")
            _Collector(readers[0], wanted, texts, others).fill(result)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    result.notes = [f"{path}: {note}" for note in notes]
    return result


class _Collector:
    def __init__(
        self, reader: TableReader, wanted: Sequence[Column], texts: Sequence[Column], others: bool
    ) -> None:
        self._reader, self._wanted, self._texts, self._others = reader, wanted, texts, others
        reader.text_keys = {column.key for column in texts}
        self._found: dict[str, Found] = {}
        self._cells: dict[str, list[Cell]] = {}
        self._lines: list[int] = []

    def fill(self, result: Columns) -> None:
        bad: list[BadRow] = []
        for block in self._reader.blocks():
            if isinstance(block, Block):
                self._add(block)
            elif len(bad) < 100:
                bad.append(block)
        self._drop_footer(bad)
        if not self._lines:
            raise InputError("has no rows of numbers")
        result.lines = self._lines
        columns = {column.key: column for column in self._wanted}
        for key, found in self._found.items():
            cells = self._cells[key]
            if any(column.key == key for column in self._texts):
                result.texts[key] = list(map(text_of, cells))
            elif key not in columns:
                if sum(map(is_number, cells[:100])) * 2 > len(cells[:100]):
                    result.others[found.header] = self._numbers(found, cells)
                continue
            elif columns[key].required or any(map(text_of, cells)):
                result.values[key] = self._numbers(found, cells)
            result.headers[key] = found.header

    def _add(self, block: Block) -> None:
        found = self._identify(block.layout)
        before = len(self._lines)
        self._lines += block.lines
        if len(self._lines) * len(found) > MAX_VALUES:
            raise InputError(f"has more than the limit of {MAX_VALUES:,} values")
        for key, each in found.items():
            if self._found.setdefault(key, each).factor != each.factor:
                place = self._reader.place(block.lines[0])
                raise InputError(f"{place}: the unit of {key} changes; keep to one")
            self._cells.setdefault(key, [None] * before).extend(block.columns[each.position])
        for cells in self._cells.values():
            cells += [None] * (len(self._lines) - len(cells))

    def _identify(self, layout: Layout) -> dict[str, Found]:
        reader, found = self._reader, dict(layout.found)
        taken = layout.ignored | {each.position for each in found.values()}
        free = [at for at in range(len(layout.headers)) if at not in taken]
        for column in (*self._wanted, *self._texts):
            if column.key in layout.doubts:
                raise InputError(layout.doubts[column.key])
            is_due = column.key not in found and (column.required or not self._others)
            if is_due and free and not any(layout.headers):
                at = free.pop(0)
                found[column.key] = Found(at, f"column {at + 1}")
                reader.note(f"has no header; column {at + 1} was taken as {column.key}")
            elif column.key not in found and column.required:
                raise InputError(
                    f"has no column for {column.key}; its headers are: {layout.listing()}; name "
                    f'one with {reader.options.name("columns")} "{column.key}=HEADER"'
                )
            elif column.unit and column.key in found and not found[column.key].unit:
                header = excerpt(found[column.key].header)
                reader.note(f"{header} gives no unit and was taken as {column.key}")
        for at in free if self._others else ():
            header = layout.headers[at]
            if not header or header in layout.headers[:at]:
                header = f"{header} column {at + 1}".strip()
            found[f"other {header}"] = Found(at, header)
        return found

    def _drop_footer(self, bad: list[BadRow]) -> None:
        """Rows at the end that start with a word are a footer; any other bad row is an error."""
        numeric = {column.key for column in self._wanted}
        keys = [key for key in self._found if key in numeric or key.startswith("other ")]
        first = min(keys, key=lambda key: self._found[key].position, default=None)
        footer: list[int] = []
        while first and self._lines and _is_word(self._cells[first][-1]) and len(footer) < 20:
            footer.append(self._lines.pop())
            for cells in self._cells.values():
                cells.pop()
        for line, cause in bad:
            if not self._lines or line < self._lines[-1] or self._reader.sheet.has_keys:
                raise InputError(f"{self._reader.place(line)}: {cause}")
            footer.append(line)
        if footer:
            place = self._reader.place(min(footer))
            self._reader.note(f"from {place} on is no row of numbers, and was left out")

    def _numbers(self, found: Found, cells: list[Cell]) -> list[float]:
        numbers = self._reader.numbers(found)
        values = numbers.read_all(cells) or [
            self._number(numbers, found, cell, line)
            for cell, line in zip(cells, self._lines, strict=True)
        ]
        return values if found.factor == 1 else [scaled(value, found.factor) for value in values]

    def _number(self, numbers: Numbers, found: Found, cell: Cell, line: int) -> float:
        try:
            value = numbers.read(cell)
            if value is None:
                raise InputError("has no value")
        except InputError as error:
            place = self._reader.place(line)
            raise InputError(f"{place}: {excerpt(found.header)}: {error}") from None
        return value


def scaled(value: float, factor: float) -> float:
    """Twelve digits drop the binary dust of the conversion: 0.1901 m is 190.1 mm exactly."""
    return float(f"{value * factor:.12g}")


def _is_word(cell: Cell) -> bool:
    return not is_number(cell) and not text_of(cell)[:1].isdigit()
