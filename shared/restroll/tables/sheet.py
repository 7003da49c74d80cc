"""What every kind of file is read into, the options for reading it, and the limits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from restroll.errors import InputError

MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 2_000
HEAD_ROWS = 300  # in which the header must stand

Cell = Any
"""Text; from a workbook or JSON also a number, a date, a time or None."""


class AmbiguousFile(InputError):
    """Not the fault of one row: reading cannot go on until the user has set an option."""


@dataclass(frozen=True)
class Options:
    """What a file may leave open. None lets the file's own evidence decide."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """A key, in the unit of the file, to a header or a column number: ``{"load_kn": "Ch 2"}``."""
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    option_names: Mapping[str, str] = field(default_factory=dict)
    """What the user calls each of these, for messages, if not ``--column``, ``--decimal``…"""

    def name(self, option: str) -> str:
        return self.option_names.get(option, "--" + option.removesuffix("s"))


class Rows(NamedTuple):
    """Rows that follow one another, and the line on which each starts."""

    lines: Sequence[int]
    cells: Sequence[Sequence[Cell]]
    keys: tuple[str, ...] | None = None
    """The header, where each row brings its own, as in JSON."""


class BadRow(NamedTuple):
    line: int
    cause: str


class Sheet(Protocol):
    """Rows of cells that can be read from the top more than once, also at the same time."""

    has_keys: bool
    has_decimal_point: bool
    """Whether the format itself suggests that 1.234 is a little over one."""
    is_ragged: bool
    """Whether a cell keeps its column however many cells its row has."""

    def rows(self) -> Iterator[Rows | BadRow]: ...

    def progress(self) -> float:
        """The share that the latest reading has covered."""


def text_of(cell: Cell) -> str:
    return "" if cell is None else str(cell).strip().strip("\ufeff\u200b\x1a\x00")
