"""JSON lines from a program that waits for each answer, so that they come one at a time."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Annotated

import msgspec

from restroll.logs.columns import WANTED
from restroll.logs.instants import plain_seconds
from restroll.logs.options import LogOptions
from restroll.logs.samples import Entries, Refusal, SampleReader, label_of
from restroll.messages import Sample
from restroll.tables.reader import TableReader
from restroll.tables.records import line_rows
from restroll.tables.sheet import BadRow, Rows
from restroll.tables.text import split_lines
from restroll.times import LATEST

_Reading = Annotated[float, msgspec.Meta(gt=-1e100, lt=1e100)] | None


class _Plain(msgspec.Struct, gc=False, forbid_unknown_fields=True):
    """A line that follows the interface to the letter."""

    diameter_mm: _Reading
    rpm: _Reading
    vibration_mm: _Reading = None
    web_speed_m_s: _Reading = None
    ts: float | Annotated[datetime, msgspec.Meta(tz=True)] | None = None
    press: str | None = None
    unwinder: str | None = None
    roll_id: str | None = None


_decode_plain = msgspec.json.Decoder(_Plain).decode
_label = lru_cache(16)(label_of)


class _Piece:
    """The lines that have just come, as a sheet."""

    has_keys = has_decimal_point = is_ragged = True
    lines: tuple[int, list[str]] | BadRow = (1, [])

    def rows(self) -> Iterator[Rows | BadRow]:
        return line_rows(self.lines)

    def progress(self) -> float:
        return 0.0


def pipe_entries(
    texts: Iterator[str], options: LogOptions, note: Callable[[str], None]
) -> Iterator[Entries | Refusal]:
    """A lone plain line skips the reader of tables, which is quick only for many rows at once."""
    sheet = _Piece()
    table = TableReader(sheet, WANTED, options, note)
    table.can_look_ahead = False
    reader = SampleReader(table, options)
    for piece in split_lines(texts):
        is_lone = not isinstance(piece, BadRow) and len(piece[1]) == 1 and not options.columns
        if is_lone and (entries := _plain(piece[0], piece[1][0], options.start or 0.0)):
            yield entries
        else:
            sheet.lines = piece
            yield from reader.entries()


def _plain(number: int, line: str, start: float) -> Entries | None:
    try:
        plain = _decode_plain(line)
    except (ValueError, msgspec.DecodeError):
        return None
    ts = plain.ts
    if isinstance(ts, datetime):
        ts = ts.timestamp()
    elif ts is not None:
        ts = (plain_seconds([ts], 1.0, start) or [-1.0])[0]
    if ts is not None and not 0 <= ts < LATEST:
        return None
    sample = Sample(plain.diameter_mm, plain.rpm, plain.vibration_mm, ts, 0.0, plain.web_speed_m_s)
    names = _label(plain.press), _label(plain.unwinder), _label(plain.roll_id)
    return Entries("", [number], [sample], [(*names, None, None, None)])
