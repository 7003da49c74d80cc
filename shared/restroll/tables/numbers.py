"""Columns of numbers. Whether 1,234 is a thousand or one is settled by the other cells."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat

from restroll.errors import InputError, excerpt
from restroll.tables.sheet import Cell, Options, text_of

UNKNOWN = frozenset((
    "", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "-nan", "null",
    "(null)", "none", "nil", "\\n", "inf", "+inf", "-inf", "infinity", "-infinity", "bad",
))  # fmt: skip
_PLAIN = str.maketrans("−–\u00a0\u202f\u2009'’", "--     ")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}([ {other}])(?:\d{{2,3}}\2)*\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MARKS = {"point": ".", "comma": ","}


class AmbiguousFile(InputError):
    """Not the fault of one row: reading cannot go on until the user has set an option."""


def meanings(text: str) -> dict[str, float]:
    """The number that a text is, for each decimal mark under which it is one.

    >>> meanings("1,234"), meanings("1 234,5")
    ({'.': 1234.0, ',': 1.234}, {',': 1234.5})
    """
    if len(text) > 400:
        return {}
    text = text.strip().removeprefix("'").translate(_PLAIN)
    if text.startswith('="'):
        text = text[2:].removesuffix('"')
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if match := spelling.fullmatch(text):
            found[mark] = float(text.replace(match[2] or " ", "").replace(",", "."))
    return found


def is_number(cell: Cell) -> bool:
    return bool(meanings(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def marks_in(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves."""
    written = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return {mark for found in map(meanings, written) if len(found) == 1 for mark in found}


class Numbers:
    """Reads one column. `look_further` gives the marks that the rest of the file proves."""

    def __init__(
        self, options: Options, look_further: Callable[[], set[str]], unit: str = ""
    ) -> None:
        self._options, self._look_further, self._unit = options, look_further, unit
        self._given = self._mark = _MARKS.get(options.decimal or "")

    def read_all(self, cells: Sequence[Cell]) -> list[float] | None:
        """The quick way, for cells that are all plain numbers; otherwise None."""
        try:
            if type(cells[0]) is not str:
                if not {float, int}.issuperset(map(type, cells)):
                    return None
            else:
                joined = "".join(cells)
                if self._mark is None and len(marks := marks_in(cells[:20])) == 1:
                    self._mark = marks.pop()
                if "_" in joined or any(m in joined for m in ".," if m != self._mark):
                    return None
                if self._mark == ",":
                    cells = list(map(str.replace, cells, repeat(","), repeat(".")))
            values = list(map(float, cells))
        except (ValueError, TypeError, OverflowError):
            return None
        return values if abs(sum(values)) < 1e300 else None

    def read(self, cell: Cell) -> float | None:
        """None is a reading that the file marks as unknown."""
        if cell is None or cell == "":
            return None
        if type(cell) in (int, float):
            return float(cell) if abs(cell) < 1e300 else None
        text = text_of(cell)
        if text.lower() in UNKNOWN:
            return None
        found = meanings(text.removesuffix(self._unit)) if isinstance(cell, str) else {}
        if self._given and found and self._given not in found:
            raise InputError(f"{excerpt(text)} has no decimal {self._options.decimal}")
        if not found:
            raise InputError(f"{excerpt(text)} is not a number")
        if len(set(found.values())) > 1:
            value = found[self._mark or self._settle(text)]
        else:
            value = next(iter(found.values()))
        return value if math.isfinite(value) and abs(value) < 1e300 else None

    def _settle(self, text: str) -> str:
        marks = self._look_further()
        if len(marks) != 1:
            raise AmbiguousFile(
                f"{excerpt(text)} may have thousands or decimals, and the file does not show "
                f"which; set {self._options.name('decimal')} to point or comma"
            )
        self._mark = marks.pop()
        return self._mark
