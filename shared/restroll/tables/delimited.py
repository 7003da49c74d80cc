"""CSV and its kin: cells parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from restroll.tables.numbers import is_number
from restroll.tables.sheet import HEAD_ROWS, BadRow, Rows
from restroll.tables.text import split_lines

MAX_LINES_IN_A_CELL = 50
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_ONE_CELL = re.compile(r'(?:"((?:[^"]|"")*+)"|([^;"]*+));*')
_GAP = re.compile(r"\s{2,}")
_WORDS = re.compile(r'"[^"]*"|\S+(?: ?[(\[][^)\]]{0,20}[)\]]| \d\d?:\d\d\S*(?: [AP]M\b)?)?')


class DelimitedSheet:
    has_keys = is_ragged = False

    def __init__(
        self, texts: Callable[[], Iterator[str]], progress: Callable[[], float], start: str
    ) -> None:
        self._texts, self.progress = texts, progress
        head = [line for line in start.split("\n") if line.strip()][:HEAD_ROWS]
        self._is_one_column = _is_one_column(head)
        if self._is_one_column:
            head = list(map(_unwrapped, head))
        declared = _DECLARATION.fullmatch(head[0]) if head else None
        self._delimiter = declared[1] if declared and declared[1] != '"' else _delimiter_of(head)
        self.has_decimal_point = self._delimiter in ", "

    def rows(self) -> Iterator[Rows | BadRow]:
        first, waiting = 1, list[str]()
        for piece in split_lines(self._texts()):
            if isinstance(piece, BadRow):
                yield self._one_by_one(first, waiting, is_last=True)[0]
                yield piece
                waiting = []
                continue
            new = list(map(_unwrapped, piece[1])) if self._is_one_column else piece[1]
            first, lines = piece[0] - len(waiting), waiting + new
            cells = _split_all(lines, self._delimiter)
            if cells is not None and len(cells) == len(lines):
                rows, waiting = Rows(range(first, first + len(lines)), cells), []
            else:
                rows, waiting = self._one_by_one(first, lines, is_last=False)
            first += len(lines) - len(waiting)
            yield rows
        yield self._one_by_one(first, waiting, is_last=True)[0]

    def _one_by_one(self, first: int, lines: list[str], *, is_last: bool) -> tuple[Rows, list[str]]:
        """Rows, and the lines to keep for later. A stray quote spoils only its own line."""
        numbers, cells, at = [], [], 0
        while at < len(lines):
            near = lines[at : at + MAX_LINES_IN_A_CELL]
            row, used = _first_row(near, self._delimiter)
            if row is None and used == len(near) < MAX_LINES_IN_A_CELL and not is_last:
                break
            if row is None or (used > 1 and _are_rows(near[:used], self._delimiter)):
                row, used = _split(near[0], self._delimiter), 1
            numbers.append(first + at)
            cells.append(row)
            at += used
        return Rows(numbers, cells), lines[at:]


def _is_one_column(head: list[str]) -> bool:
    """A spreadsheet that expects semicolons opens a comma file as one column, and saves it so."""
    whole = head[:-1] or head  # the last line may be cut
    return all(map(_ONE_CELL.fullmatch, whole)) and sum(
        line.endswith((";", '"')) and line.count(",") > 1 for line in whole
    ) * 2 > len(whole)


def _unwrapped(line: str) -> str:
    match = _ONE_CELL.fullmatch(line)
    return line if match is None else (match[1] or match[2] or "").replace('""', '"')


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split_all(lines: list[str], delimiter: str) -> list[list[str]] | None:
    if delimiter == " ":
        return [_split(line, delimiter) for line in lines]
    try:
        return list(_reader(lines, delimiter))
    except csv.Error:
        return None


def _first_row(lines: list[str], delimiter: str) -> tuple[list[str] | None, int]:
    reader = _reader((line + "\n" for line in lines), delimiter)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None, reader.line_num


def _are_rows(lines: list[str], delimiter: str) -> bool:
    """Whether two stray quotes have joined lines that are each a row of their own."""
    counts = {line.count(delimiter) for line in lines}
    return len(counts) == 1 and min(counts) > 1


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        if line[:9].lstrip()[:1].isalpha() and ":" not in line and _GAP.search(line.strip()):
            return _GAP.split(line.strip())  # a header whose names have spaces in them
        return [word.strip('"') for word in _WORDS.findall(line)]
    try:
        cells = next(_reader([line], delimiter, strict=False)) if line.count('"') % 2 == 0 else None
    except csv.Error:
        cells = None
    return cells or line.split(delimiter)


def _delimiter_of(head: list[str]) -> str:
    """The one that lays bare the most numbers. A comma may be a decimal mark, so it yields."""
    head = [line[:2000] for line in head[:40] + head[40:][-40:]]
    shares: dict[str, list[float]] = {}
    for delimiter in "\t;|, ":
        rows = [row for line in head if len(row := _split(line, delimiter)) > 1]
        shares[delimiter] = [n / len(row) for row in rows if (n := sum(map(is_number, row)))]
    most = max(len(found) for delimiter, found in shares.items() if delimiter != " ")
    for delimiter in "\t;|":
        if len(shares[delimiter]) > most / 2:
            return delimiter
    words = [line for line in head if not is_number(line)]
    if words and len(words) < len(head) and not any("," in line for line in words):
        return ";"  # a single column, whose commas are decimal marks
    if sum(shares[" "]) > sum(shares[","]) and len(shares[" "]) >= len(shares[","]):
        return " "
    return "," if shares[","] else max(",;\t|", key="".join(head).count)
