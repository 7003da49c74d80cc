"""A sheet's rows under their header, in blocks that are read a column at a time."""

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeVar

from restroll.errors import InputError, excerpt
from restroll.tables.headers import Column
from restroll.tables.heading import Heading, find_heading, is_units, trimmed, with_units
from restroll.tables.layout import Found, Layout, lay_out
from restroll.tables.numbers import Numbers, is_number, marks_in
from restroll.tables.sheet import AmbiguousFile, BadRow, Cell, Options, Rows, Sheet

Value = TypeVar("Value")
_RULE = re.compile(r":?[-=+]{3,}:?")  # a line drawn under the header


class Block(NamedTuple):
    layout: Layout
    lines: Sequence[int]
    columns: Sequence[Sequence[Cell]]


class TableReader:
    """Finds the wanted columns of one sheet. Every row comes out, as data or as a BadRow,
    but for empty rows, comments and repeats of the heading."""

    def __init__(
        self,
        sheet: Sheet,
        wanted: Sequence[Column],
        options: Options,
        note: Callable[[str], None],
        title: str = "",
    ) -> None:
        self.sheet, self.options, self.title, self.note = sheet, options, title, note
        self.can_look_ahead = True
        self.text_keys: set[str] = set()
        """Columns such as ids, whose cells say nothing of how numbers are written."""
        self.heading = None if sheet.has_keys else find_heading(sheet, wanted, options, note)
        self.layout_of = lru_cache(64)(lambda headers: lay_out(headers, wanted, options))
        self._wanted = wanted

    def blocks(self) -> Iterator[Block | BadRow]:
        heading = self.heading
        for rows in self.sheet.rows():
            if isinstance(rows, BadRow):
                yield rows
            elif rows.keys is not None:
                try:
                    layout = self.layout_of(rows.keys)
                except InputError as error:
                    yield from (BadRow(line, str(error)) for line in rows.lines)
                else:
                    yield Block(layout, rows.lines, list(zip(*rows.cells, strict=True)))
            elif heading and rows.cells and rows.lines[-1] >= heading.data_from:
                if block := self._regular(rows, heading):
                    yield block
                else:
                    heading = yield from self._sorted_out(rows, heading)

    def numbers(self, found: Found) -> Numbers:
        return Numbers(self.options, lambda text: self._marks_for(found.header, text), found)

    def read_each(
        self,
        read: Callable[[Cell], Value],
        cells: Sequence[Cell],
        lines: Sequence[int],
        header: str,
        problems: dict[int, str],
    ) -> list[Value | None]:
        """A cell that cannot be read is None, and its cause goes into `problems` by its index."""
        values: list[Value | None] = []
        remaining = iter(cells)
        while True:
            try:
                for cell in remaining:
                    values.append(read(cell))
                return values
            except InputError as error:
                at, cause = len(values), f"{excerpt(header)}: {error}"
                if isinstance(error, AmbiguousFile) and self.can_look_ahead:
                    raise InputError(f"{self.place(lines[at])}: {cause}") from None
                problems.setdefault(at, cause)
                values.append(None)

    def place(self, line: int) -> str:
        return f"sheet {excerpt(self.title)}, row {line}" if self.title else f"line {line}"

    def _regular(self, rows: Rows, heading: Heading) -> Block | None:
        """The quick way, for rows that are all as wide as the header and plainly data."""
        width = len(heading.headers)
        try:
            columns = list(zip(*rows.cells, strict=True))
        except ValueError:
            return None
        if rows.lines[0] < heading.data_from or len(columns) < width or not width:
            return None
        if any(any(column) or 0 in column for column in columns[width:]):
            return None
        layout = self.layout_of(heading.headers)
        # Empty rows, comments and headers all show in the first column that is in use.
        first = columns[next((at for at, name in enumerate(heading.headers) if name), 0)]
        kinds = set(map(type, first))
        if kinds == {str}:
            least, most = min(first), max(first)
            is_data = least >= "0" and most < ":"
            if not is_data and (least < "$" or not self._are_numbers(columns, layout)):
                return None
        elif str in kinds or type(None) in kinds:
            return None
        return Block(layout, rows.lines, columns)

    @staticmethod
    def _are_numbers(columns: Sequence[Sequence[Cell]], layout: Layout) -> bool:
        wanted = (columns[found.position] for found in layout.found.values())
        texts = (column for column in wanted if set(map(type, column)) == {str})
        return any(min(column) >= "0" and max(column) < ":" for column in texts)

    def _sorted_out(self, rows: Rows, heading: Heading) -> Generator[Block | BadRow, None, Heading]:
        lines: list[int] = []
        kept: list[Sequence[Cell]] = []

        def flush() -> Iterator[Block]:
            if lines:
                columns = list(zip(*kept, strict=True))
                yield Block(self.layout_of(heading.headers), lines.copy(), columns)
                lines.clear()
                kept.clear()

        for line, cells in zip(rows.lines, rows.cells, strict=True):
            row, width = trimmed(cells), len(heading.headers)
            if line < heading.data_from or not row or all(map(_RULE.fullmatch, filter(None, row))):
                continue
            if row[0].startswith(("#", "//")) and not any(map(is_number, row[1:])):
                continue
            if other := self._another_heading(row, heading):
                yield from flush()
                heading = other
            elif tuple(row) in heading.rows:
                continue
            elif problem := self._misfit(len(cells), len(row), heading):
                yield from flush()
                yield BadRow(line, f"{problem}: {excerpt(' | '.join(row[:20]))}")
            else:
                lines.append(line)
                kept.append([*cells[:width], *[None] * (width - len(cells))])
        yield from flush()
        return heading

    def _another_heading(self, row: list[str], heading: Heading) -> Heading | None:
        """Where files were joined, the columns may go on in another order or unit."""
        if not heading.matches or len(row) < 2 or any(map(is_number, row)):
            return None
        if heading.names and is_units(row):
            return heading._replace(headers=with_units(heading.names, row))
        try:
            found = self.layout_of(tuple(row)).found
        except InputError:
            return None
        if tuple(row) == heading.names or len(found) < 2:
            return None
        if len(found) * 2 <= len(self.layout_of(heading.headers).found):
            return None
        return heading._replace(headers=tuple(row), names=tuple(row) if heading.names else ())

    def _misfit(self, cells: int, filled: int, heading: Heading) -> str | None:
        """A cell too many or too few may have shifted the others, or cut a number short."""
        width = len(heading.headers)
        if self.sheet.is_ragged or (filled <= width <= cells):
            return None
        if filled > width:
            return f"has {filled} cells where the header has {width}"
        found = self.layout_of(heading.headers).found
        required = [found[c.key] for c in self._wanted if c.required and c.key in found]
        if cells > 1 and heading.has_short_rows and all(f.position < cells for f in required):
            return None
        if found and all(each.position < cells - 1 for each in found.values()):
            return None
        return f"has only {cells} of {width} cells"

    def _marks_for(self, header: str, text: str) -> set[str]:
        """The column's own evidence, else that of the other columns, else the format's."""
        usual = {"."} if self.sheet.has_decimal_point and "." in text else set()
        largest = {column.key: column.largest for column in self._wanted}
        blocks = islice(self.blocks(), 20 if usual else None) if self.can_look_ahead else ()
        for block in blocks:
            if isinstance(block, BadRow):
                continue
            marks = {
                found.header: marks_in(
                    block.columns[found.position], (largest[key] or 0) / found.factor
                )
                for key, found in block.layout.found.items()
                if key not in self.text_keys
            }
            used = {found.position for found in block.layout.found.values()}
            unused = (column for at, column in enumerate(block.columns) if at not in used)
            proven = marks.get(header) or set().union(*marks.values())
            if not proven and not self.sheet.has_keys:
                proven = set().union(*(marks_in(column) for column in unused))
            if proven:
                return proven
        return usual


def choose_sheets(
    sheets: Mapping[str, Sheet],
    wanted: Sequence[Column],
    options: Options,
    note: Callable[[str], None],
) -> list[TableReader]:
    """The sheets that name most of the wanted columns; the others are mentioned in a note."""
    readers = [TableReader(sheet, wanted, options, note, title) for title, sheet in sheets.items()]
    filled = [reader for reader in readers if reader.heading or reader.sheet.has_keys]
    matches = [reader.heading.matches if reader.heading else 0 for reader in filled]
    chosen = [each for each, count in zip(filled, matches, strict=True) if count == max(matches)]
    if left := [excerpt(reader.title) for reader in filled if reader not in chosen]:
        note(f"sheets left out: {', '.join(left[:12])}; {options.name('sheet')} chooses one")
    return chosen
