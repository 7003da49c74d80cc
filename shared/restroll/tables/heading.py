"""Where the header stands among the first rows, under any title and over any row of units."""

from collections.abc import Sequence
from typing import NamedTuple

from restroll.tables.headers import Column, is_unit, split_header, words
from restroll.tables.layout import position_of
from restroll.tables.numbers import is_number
from restroll.tables.sheet import HEAD_ROWS, MAX_COLUMNS, BadRow, Cell, Options, Sheet, text_of

Row = tuple[int, list[str]]


class Heading(NamedTuple):
    headers: tuple[str, ...]
    """All empty in a file without a header."""
    data_from: int
    """The first line under the heading."""
    rows: tuple[tuple[str, ...], ...] = ()
    """The header and all that stands above it, to know them if they come again."""
    matches: int = 0


def trimmed(cells: Sequence[Cell]) -> list[str]:
    texts = list(map(text_of, cells))
    while texts and not texts[-1]:
        texts.pop()
    return texts


def find_heading(sheet: Sheet, wanted: Sequence[Column], options: Options) -> Heading | None:
    """The row that names most of the wanted columns. None if the sheet is empty."""
    head = _head(sheet)
    if not head:
        return None
    best, matches = None, 0
    for at, (_, row) in enumerate(head):
        numbers = sum(map(is_number, row))
        if numbers * 2 < len(row) and _is_wide_enough(row, head[at + 1 :]):
            count = _matches(row, wanted, options)
            is_over_data = any(_is_data(under) for _, under in head[at + 1 : at + 3])
            if count > matches or (count == matches > 0 and is_over_data and best is None):
                best, matches = at if is_over_data or count > 1 else None, count
    if best is None:
        best, matches = _row_over_the_data(head), 0
    if best is None:
        data = [(line, row) for line, row in head if _is_data(row)] or head
        width = _usual_width(data)
        first = next(line for line, row in data if len(row) == width or is_number(row[0]))
        return Heading(("",) * width, first)
    headers = head[best][1]
    if head[best + 1 :] and _is_units(head[best + 1][1]):
        best += 1
        below = head[best][1] + [""] * len(headers)
        headers = [_with_unit(name, unit) for name, unit in zip(headers, below, strict=False)]
    above = tuple(tuple(row) for _, row in head[: best + 1])
    return Heading(tuple(headers), head[best][0] + 1, above, matches)


def _head(sheet: Sheet) -> list[Row]:
    head: list[Row] = []
    for rows in sheet.rows():
        if isinstance(rows, BadRow):
            continue
        for line, cells in zip(rows.lines, rows.cells, strict=True):
            if row := trimmed(cells):
                head.append((line, row))
            if len(head) == HEAD_ROWS or len(row) > MAX_COLUMNS:
                return head
    return head


def _matches(row: list[str], wanted: Sequence[Column], options: Options) -> int:
    names = [text for text in row[:MAX_COLUMNS] if text and not text[0].isdigit()]
    if not names:
        return 0
    mapped = [header for header in options.columns.values() if not header.lstrip("#").isdecimal()]
    known = sum(any(column.meaning_of(name) for column in wanted) for name in names)
    return known + sum(position_of(row, header) is not None for header in mapped)


def _is_data(row: list[str]) -> bool:
    return any(map(is_number, row))


def _usual_width(rows: list[Row]) -> int:
    widths = [len(row) for _, row in rows]
    return max(set(widths), key=lambda width: (widths.count(width), width))


def _is_wide_enough(row: list[str], under: list[Row]) -> bool:
    """A title that happens to be a column's name is narrower than the table."""
    return len(row) > 1 or not under or _usual_width(under) == 1


def _row_over_the_data(head: list[Row]) -> int | None:
    """For headers that are all unknown: the last row of words as wide as the rows of numbers."""
    data = [(line, row) for line, row in head if _is_data(row)]
    width = _usual_width(data or head)
    worded = [
        at
        for at, (line, row) in enumerate(head)
        if len(row) >= width and not _is_data(row) and (not data or line < data[-1][0])
    ]
    if not worded:
        return None
    at = next((at for at in worded if at + 1 not in worded and data), worded[0])
    return at - 1 if at - 1 in worded and _is_units(head[at][1]) else at


def _is_units(row: list[str]) -> bool:
    return not _is_data(row) and any(is_unit(words(text[:40])) for text in row)


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    if not name or not words(unit) or split_header(name)[1]:
        return name
    return name if words(name)[-len(words(unit)) :] == words(unit) else f"{name} [{unit}]"
