"""A historian's export with one row for each value of each tag, turned into rows of samples."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

from restroll.errors import InputError
from restroll.logs import columns
from restroll.logs.options import LogOptions
from restroll.logs.plan import plan_for
from restroll.logs.quality import Quality, quality_of
from restroll.logs.reversal import oldest_first
from restroll.logs.row_times import RowTimes, time_columns
from restroll.tables.headers import Column
from restroll.tables.heading import with_units
from restroll.tables.layout import column_for, lay_out
from restroll.tables.reader import Block, TableReader
from restroll.tables.sheet import MAX_COLUMNS, BadRow, Cell, Rows, text_of

TOGETHER_S = 0.05  # values of different tags that are this close make one sample
_ROWS_AT_ONCE = 500
_TAG = Column(
    "tag",
    ("tag name", "var name", "variable", "tag path", "signal", "point", "field", "item", "name"),
)
_VALUE = Column("value", ("var value", "tag value", "val", "wert", "float value"))
_UNIT = Column("unit", ("units", "eng units", "engineering units", "einheit"), required=False)
_OWN = (_TAG, _VALUE, _UNIT, columns.TS, columns.DATE, columns.MILLISECONDS)

Value = tuple[float, int, int, Cell]
"""Time, line, the tag's place in a row, and the value."""


def with_tags_as_columns(table: TableReader, options: LogOptions) -> TableReader:
    """The table itself, unless it is a list of tags."""
    if not table.heading:
        return table
    found = table.layout_of(table.heading.headers).found
    if columns.DIAMETER.key in found or columns.RADIUS.key in found:
        return table
    own = {key: header for key, header in options.columns.items() if column_for(key, _OWN)}
    listed = TableReader(table.sheet, _OWN, replace(options, columns=own), table.note, table.title)
    found = listed.layout_of(listed.heading.headers).found if listed.heading else {}
    if not ({_TAG.key, _VALUE.key} <= set(found) and {"ts", "date"} & set(found)):
        return table
    named = {key: header for key, header in options.columns.items() if key not in own}
    layout = lay_out(_tags_in(listed), columns.WANTED, replace(options, columns=named))
    plan_for(layout, table.note)
    used = {k: f for k, f in layout.found.items() if k not in {column.key for column in _OWN}}
    texts = {column.key for column in columns.TEXTS}
    sheet = TagSheet(listed, {f.header: key in texts for key, f in used.items()}, options)
    by_name = {
        key: used[target[0].key].header
        for key in named
        if (target := column_for(key, columns.WANTED)) and target[0].key in used
    }
    options = replace(options, columns=by_name)
    return TableReader(sheet, columns.WANTED, options, table.note, table.title)


class TagSheet:
    """Each tag is read through the file by itself, so the file may be sorted by time or by tag.

    An archive keeps changes, so a value holds until its tag's next one.
    """

    has_keys = has_decimal_point = is_ragged = True

    def __init__(self, table: TableReader, tags: dict[str, bool], options: LogOptions) -> None:
        """`tags` says of each whether its values are text."""
        self._table, self._tags, self._options = table, tags, options
        self.progress = table.sheet.progress
        table.text_keys = {_TAG.key, _UNIT.key}

    def rows(self) -> Iterator[Rows | BadRow]:
        keys, bad = ("time [s]", *self._tags), list[BadRow]()
        streams = [self._values(at, tag, bad) for at, tag in enumerate(self._tags, 1)]
        row: list[Cell] = [None] * len(keys)
        lines, cells, fresh = list[int](), list[list[Cell]](), set[int]()
        for ts, line, at, value in heapq.merge(*streams, key=itemgetter(0)):
            if not cells or at in fresh or abs(ts - row[0]) > TOGETHER_S:
                if len(cells) == _ROWS_AT_ONCE:
                    yield Rows(lines, cells, keys)
                    yield from bad
                    lines, cells, bad[:] = [], [], []
                row, fresh = [ts, *row[1:]], set()
                lines.append(line)
                cells.append(row)
            row[at] = value
            fresh.add(at)
        if cells:
            yield Rows(lines, cells, keys)
        yield from bad

    def _values(self, at: int, tag: str, bad: list[BadRow]) -> Iterator[Value]:
        pieces = oldest_first(
            self._pieces(at, tag, bad),
            lambda values: [value[0] for value in values],
            lambda values: values[::-1],
            self._table.note,
        )
        return (value for values in pieces for value in values)

    def _pieces(self, at: int, tag: str, bad: list[BadRow]) -> Iterator[list[Value]]:
        table, times = self._table, RowTimes(self._table, self._options)
        quality = numbers = None
        for whole in table.blocks():
            if isinstance(whole, BadRow):
                bad += [whole] if at == 1 else []
                continue
            rows = [n for n, each in enumerate(_tags_of(whole)) if each == tag]
            if not rows:
                continue
            lines, *picked = ([each[n] for n in rows] for each in (whole.lines, *whole.columns))
            layout, problems = whole.layout, dict[int, str]()
            found = layout.found[_VALUE.key]
            cells: Sequence[Cell] = picked[found.position]
            numbers = numbers or table.numbers(found)
            if (place := quality_of(found, layout.headers)) is not None:
                quality = quality or Quality(layout.headers[place], table.note)
                cells = quality.screen(cells, picked[place])
            stamps = times.read(Block(layout, lines, picked), time_columns(layout), problems)
            if not self._tags[tag]:
                cells = table.read_each(numbers.read, cells, lines, tag, problems)
            bad += (BadRow(lines[n], cause) for n, cause in sorted(problems.items()))
            values = zip(stamps, lines, cells, strict=True)
            if timed := [(ts, line, at, cell) for ts, line, cell in values if ts is not None]:
                yield timed


def _tags_in(table: TableReader) -> list[str]:
    tags: dict[str, None] = {}
    for block in table.blocks():
        if isinstance(block, Block):
            tags |= dict.fromkeys(_tags_of(block))
        if len(tags) > MAX_COLUMNS:
            raise InputError(f"has more tags than the limit of {MAX_COLUMNS:,}")
    return list(tags)


def _tags_of(block: Block) -> list[str]:
    """With their units, if the file has a column of them."""
    found = block.layout.found
    if not {_TAG.key, _VALUE.key} <= set(found):
        raise InputError(f"line {block.lines[0]}: the list of tags goes on under another header")
    names = block.columns[found[_TAG.key].position]
    units = block.columns[found[_UNIT.key].position] if _UNIT.key in found else [""] * len(names)
    pairs = list(zip(names, units, strict=True))
    tags = {pair: with_units([text_of(pair[0])], [text_of(pair[1])])[0] for pair in set(pairs)}
    return list(map(tags.__getitem__, pairs))
