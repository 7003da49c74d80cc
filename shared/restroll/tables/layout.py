"""Which of a file's columns is which of the wanted ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from restroll.errors import InputError, excerpt
from restroll.tables.headers import Column, Meaning, split_header, words
from restroll.tables.sheet import MAX_COLUMNS, Options

IGNORE = "ignore"


class Found(NamedTuple):
    position: int
    header: str
    factor: float = 1.0
    unit: str = ""
    """As the file has it; empty if it does not say."""
    amplitude: float | None = None
    is_mapped: bool = False
    column: Column | None = None


@dataclass(eq=False)
class Layout:
    headers: tuple[str, ...]
    found: dict[str, Found] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """For each key with a header that cannot be taken, why not."""
    ignored: set[int] = field(default_factory=set)

    def listing(self) -> str:
        named = [excerpt(header, 40) for header in self.headers if header]
        return ", ".join(named[:12]) + (", …" if named[12:] else "") or "none"


def lay_out(headers: Sequence[str], wanted: Sequence[Column], options: Options) -> Layout:
    """Give each wanted column its header: one that the user named, else the likeliest."""
    if len(headers) > MAX_COLUMNS:
        raise InputError(f"has more columns than the limit of {MAX_COLUMNS:,}")
    layout = Layout(tuple(headers))
    for key, header in options.columns.items():
        _map(layout, key, header, wanted, options)
    taken = layout.ignored | {found.position for found in layout.found.values()}
    claims = {
        column: [
            (meaning, position)
            for position, header in enumerate(headers)
            if header and position not in taken and (meaning := column.meaning_of(header))
        ]
        for column in wanted
        if column.key not in layout.found
    }
    understood = {at for each in claims.values() for meaning, at in each if meaning.factor}
    for column, each in claims.items():
        free = [(meaning, at) for meaning, at in each if at not in taken]
        no_unit = 500 if column.unit else 0
        usable = sorted((m.rank + no_unit * (not m.unit), at, m) for m, at in free if m.factor)
        fix = f'{options.name("columns")} "{column.key}=HEADER"'
        if len(usable) > 1 and usable[0][0] == usable[1][0] and _rivals(usable[0][2], usable[1][2]):
            one, other = (f"{excerpt(headers[at])} (column {at + 1})" for _, at, _ in usable[:2])
            doubt = f"both {one} and {other} may be {column.key}; choose with {fix}"
            layout.doubts[column.key] = doubt + ", or with its number for HEADER"
        elif usable and (usable[0][2].unit or not column.needs_unit):
            _, at, meaning = usable[0]
            layout.found[column.key] = _found(column, at, headers[at], meaning)
            taken.add(at)
        elif doubtful := [at for m, at in free if m.factor or at not in understood]:
            layout.doubts[column.key] = (
                f"the header {excerpt(headers[doubtful[0]])} gives no unit that is known for it; "
                f"state the unit at the end of the key, as in {fix}"
            )
    return layout


def _rivals(one: Meaning, other: Meaning) -> bool:
    """The same quantity in two units is no choice to make."""
    return one.unit == other.unit and one.factor == other.factor


def _found(
    column: Column, at: int, header: str, meaning: Meaning, *, is_mapped: bool = False
) -> Found:
    factor = meaning.factor or 1.0
    return Found(at, header, factor, meaning.unit, meaning.amplitude, is_mapped, column)


def position_of(headers: Sequence[str], header: str) -> int | None:
    """By its text, else whatever its case and punctuation, else as a number from 1."""
    if header in headers:
        return headers.index(header)
    if sought := words(header):
        for spell in (words, lambda text: words(split_header(text)[0])):
            for position, each in enumerate(headers):
                if spell(each[:200]) == sought:
                    return position
    number = header.removeprefix("#")
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(headers):
        return int(number) - 1
    return None


def column_for(key: str, wanted: Sequence[Column]) -> tuple[Column, Meaning] | None:
    """The column that a key in any unit stands for."""
    meanings = ((column, column.meaning_of(key)) for column in wanted)
    return next(((column, m) for column, m in meanings if m and m.factor), None)


def _map(layout: Layout, key: str, header: str, wanted: Sequence[Column], options: Options) -> None:
    option, target = options.name("columns"), column_for(key, wanted)
    if target is None and not key.startswith(IGNORE):
        keys = ", ".join(column.key for column in wanted)
        raise InputError(f"{option}: {excerpt(key)} is none of these, in any unit: {keys}")
    position = position_of(layout.headers, header)
    if target is None:
        layout.ignored |= set() if position is None else {position}
    elif position is None:
        doubt = f"{option}: no column is called {excerpt(header)}; there are: {layout.listing()}"
        layout.doubts[target[0].key] = doubt
    else:
        column, meaning = target
        header = layout.headers[position]
        own = column.meaning_of(header) or column.in_unit(words(split_header(header)[1]))
        # The plain key says which column is meant; only another spelling overrules the header.
        if own.factor and own.unit and (key == column.key or not meaning.unit):
            meaning = own
        amplitude = column.in_unit(words(header)).amplitude
        if amplitude and meaning.factor and not meaning.amplitude:
            meaning = meaning._replace(factor=meaning.factor * amplitude, amplitude=amplitude)
        name = header or f"column {position + 1}"
        layout.found[column.key] = _found(column, position, name, meaning, is_mapped=True)
