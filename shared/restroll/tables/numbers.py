"""Columns of numbers. Whether 1,234 is a thousand or one is settled by the other cells."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse, repeat

from restroll.errors import InputError, excerpt
from restroll.numerals import parse_number
from restroll.tables.headers import split_header, words
from restroll.tables.layout import Found
from restroll.tables.sheet import AmbiguousFile, Cell, Options, text_of

_MARKS = {"point": ".", "comma": ","}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as Asian keyboards type them
_PROVES_NOTHING = re.compile(r"[^.,]*|-?[1-9]\d{0,2}[.,]\d{3}")
_STARTS_A_NUMBER = re.compile(r"""\s*(?:'|=")?[-+−]? ?[.,]?\d|\w{1,5}#""")
_NUMBER_AND_UNIT = re.compile(r"([-+\d.,\s]{0,40}\d) ?([^\W\d].{0,20})")
# What historians and spreadsheets in other languages put where there is no value.
_NO_VALUE = re.compile(
    r"\(null\)|<null>|\\N|no (good )?data|no value|no sample|bad (input|data|quality)|i/o timeout"
    r"|comm fail|shutdown|intf shut|scan off|pt created|not connect(ed)?|calc failed"
    r"|#(wert|zahl|bezug|ref|valeur|arvo|puuttuu)!?|#n/[bd]",
    re.IGNORECASE,
)


def meanings(text: str) -> dict[str, float | None]:
    """The number that a text is, for each decimal mark under which it is one.

    >>> meanings("1,234"), meanings("1 234,5"), meanings("NaN"), meanings("rpm")
    ({'.': 1234.0, ',': 1.234}, {',': 1234.5}, {'.': None, ',': None}, {})
    """
    # Both are ways to make a spreadsheet keep a number as text.
    text = text[2:-1] if text.startswith('="') and text[-1] == '"' else text.removeprefix("'")
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    try:
        found = {".": parse_number(text, False), ",": parse_number(text, True)}
    except InputError:
        return {}
    last = max(text.rfind("."), text.rfind(","))
    if last < 0 or found["."] is None or found["."] != found[","]:
        return found
    is_point = (text[last] == ".") == (text.count(text[last]) == 1)
    return {"." if is_point else ",": found["."]}


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    return bool(_STARTS_A_NUMBER.match(cell)) and set(meanings(cell).values()) - {None} != set()


def marks_in(cells: Iterable[Cell], largest: float | None = None) -> set[str]:
    """The decimal marks that some cell proves, by its spelling or by a size beyond `largest`."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    telling = list(filterfalse(_PROVES_NOTHING.fullmatch, texts))[:30]
    marks = {mark for found in map(meanings, telling) if len(found) == 1 for mark in found}
    for found in map(meanings, texts[:30]) if largest and not marks else ():
        possible = [mark for mark, value in found.items() if abs(value or 0) <= (largest or 0)]
        marks.update(possible if len(found) > len(possible) else ())
    return marks


class Numbers:
    """Reads one column. `look_further` gives the marks that the file proves, for a cell."""

    def __init__(
        self, options: Options, look_further: Callable[[str], set[str]], found: Found
    ) -> None:
        self._options, self._look_further, self._found = options, look_further, found
        self._unit = split_header(found.header)[1] or found.unit
        self._given = self._mark = _MARKS.get(options.decimal or "")

    def read_all(self, cells: Sequence[Cell]) -> list[float] | None:
        """The quick way, for cells that are all plain numbers; otherwise None."""
        try:
            if type(cells[0]) is not str:
                if not {float, int}.issuperset(map(type, cells)):
                    return None
            else:
                joined = "".join(cells)
                if self._mark is None and len(marks := marks_in(cells)) == 1:
                    self._mark = marks.pop()
                if "_" in joined or any(m in joined for m in ".," if m != self._mark):
                    return None
                if self._mark == ",":
                    cells = list(map(str.replace, cells, repeat(","), repeat(".")))
            values = list(map(float, cells))
        except (ValueError, TypeError, OverflowError):
            return None
        return values if sum(map(abs, values)) < 1e100 else None

    def read(self, cell: Cell) -> float | None:
        """None is a reading that the file marks as unknown."""
        if cell is None or cell == "":
            return None
        if type(cell) is str:
            is_plain = self._mark == "." and cell.isascii() and cell.replace(".", "", 1).isdigit()
            value = float(cell) if is_plain else self._from_text(text_of(cell))
        elif hasattr(cell, "isoformat"):
            raise InputError(f"is not a number, but the date or time {cell.isoformat()}")
        else:
            value = parse_number(cell)
        return value if value is not None and abs(value) < 1e100 else None

    def _from_text(self, text: str) -> float | None:
        found = meanings(text.removesuffix(self._unit) or text)
        if not found:
            return None if _NO_VALUE.fullmatch(text) else self._with_own_unit(text)
        if self._given and self._given not in found:
            raise InputError(f"{excerpt(text)} has no decimal {self._options.decimal}")
        if len(set(found.values())) == 1:
            return found.popitem()[1]
        if self._mark is None:
            marks = self._look_further(text)
            if len(marks) != 1:
                raise AmbiguousFile(
                    f"{excerpt(text)} may have thousands or decimals, and the file does not show "
                    f"which; set {self._options.name('decimal')} to point or comma"
                )
            self._mark = marks.pop()
        return found[self._mark]

    def _with_own_unit(self, text: str) -> float | None:
        """Dashboards export what they show, and show 950 µm under 1.2 mm."""
        column, parts = self._found.column, _NUMBER_AND_UNIT.fullmatch(text)
        if column and column.unit and parts and meanings(parts[1]):
            own, usual = (column.in_unit(words(unit)) for unit in (parts[2], self._found.unit))
            if own.unit and own.factor and usual.factor and not own.amplitude:
                value = self._from_text(parts[1])
                return value and float(f"{value * own.factor / usual.factor:.12g}")
        raise InputError(f"{excerpt(text)} is not a number")
