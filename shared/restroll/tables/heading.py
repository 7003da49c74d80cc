"""Where the header stands among the first rows, under any title and over any row of units."""

import re
from collections.abc import Callable, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from restroll.tables.headers import Column, is_unit, split_header, words
from restroll.tables.layout import position_of
from restroll.tables.numbers import is_number
from restroll.tables.sheet import HEAD_ROWS, MAX_COLUMNS, BadRow, Cell, Options, Sheet, text_of

_HEAD_CELLS = 20_000
_DATE_AND_TIME = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[ T]\d\d?:\d\d")
Row = tuple[int, list[str]]


class Heading(NamedTuple):
    headers: tuple[str, ...]
    """All empty in a file without a header."""
    data_from: int
    """The first line under the heading."""
    rows: tuple[tuple[str, ...], ...] = ()
    """The header and all that stands above it, to know them if they come again."""
    matches: int = 0
    names: tuple[str, ...] = ()
    """The header without its row of units, if it has one."""
    has_short_rows: bool = False
    """Whether the file's writer leaves out empty cells at the end of a row."""


def trimmed(cells: Sequence[Cell]) -> list[str]:
    texts = list(map(text_of, cells))
    while texts and not texts[-1]:
        texts.pop()
    return texts


def find_heading(
    sheet: Sheet, wanted: Sequence[Column], options: Options, note: Callable[[str], None]
) -> Heading | None:
    """The row that names most of the wanted columns. None if the sheet is empty."""
    head, cells_in = _head(sheet)
    if not head:
        return None
    at, matches = _likeliest(head, wanted, options)
    at = _row_over_the_data(head) if at is None else at
    if at is None:
        data = [(line, row) for line, row in head if _is_data(row)] or head
        width = _usual_width(data)
        first = next(line for line, row in data if len(row) == width or is_number(row[0]))
        return Heading(("",) * width, first)
    if above := [line for line, row in head[:at] if sum(map(is_number, row)) * 2 > len(row) > 1]:
        note(f"the numbers above the header, from line {above[0]}, were left out")
    header_line, names = head[at]
    data = [(line, row) for line, row in head[at + 1 :] if _is_data(row)]
    if data and names[0] in ("#", "%") and _usual_width(data) == len(names) - 1:
        names = names[1:]  # a header written as a comment, over columns parted by spaces
    elif data and all(cells_in[line] == cells_in[header_line] for line, _ in data[:3]):
        names = names + [""] * (max(len(row) for _, row in data[:3]) - len(names))
    if data and not names[0] and all(_DATE_AND_TIME.match(row[0]) for _, row in data[:3]):
        names = ["timestamp", *names[1:]]  # a data frame's index, or a name in the row above
    has_units = bool(head[at + 1 :]) and is_units(head[at + 1][1])
    at += has_units
    return Heading(
        with_units(names, head[at][1]) if has_units else tuple(names),
        head[at][0] + 1,
        tuple(tuple(row) for line, row in head[: at + 1] if line not in above),
        matches,
        tuple(names) if has_units else (),
        sum(1 < cells_in[line] < len(names) for line, _ in data) > 1,
    )


def is_units(row: list[str]) -> bool:
    return not _is_data(row) and any(is_unit(words(text[:40])) for text in row)


def with_units(names: Sequence[str], units: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(_with_unit, names, chain(units, repeat(""))))


def _head(sheet: Sheet) -> tuple[list[Row], dict[int, int]]:
    """The first rows that are not empty, and how many cells each has, empty ones too."""
    head: list[Row] = []
    cells_in: dict[int, int] = {}
    room = _HEAD_CELLS
    for rows in sheet.rows():
        if isinstance(rows, BadRow):
            continue
        for line, cells in zip(rows.lines, rows.cells, strict=True):
            if row := trimmed(cells):
                head.append((line, row[: MAX_COLUMNS + 1]))
                cells_in[line], room = len(cells), room - len(row)
            if len(head) == HEAD_ROWS or room < 0:
                return head, cells_in
    return head, cells_in


def _likeliest(
    head: list[Row], wanted: Sequence[Column], options: Options
) -> tuple[int | None, int]:
    best, matches, run = None, 0, 0
    for at, (_, row) in enumerate(head):
        if sum(map(is_number, row)) * 2 >= len(row):
            run += 1
        elif _is_wide_enough(row, head[at + 1 :]):
            count = _matches(row, wanted, options)
            is_over_data = any(_is_data(under) for _, under in head[at + 1 : at + 3])
            if count > matches and (is_over_data or count > 1):
                best, matches, run = at, count, 0
            elif _is_data(row):
                run += 1
        if best is not None and matches > 1 and run > 2 and len(row) >= len(head[best][1]):
            break  # the table has begun
    return best, matches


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
    return at - 1 if at - 1 in worded and is_units(head[at][1]) else at


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("[]() ")
    if not name or not words(unit) or split_header(name)[1]:
        return name
    return name if words(name)[-len(words(unit)) :] == words(unit) else f"{name} [{unit}]"
