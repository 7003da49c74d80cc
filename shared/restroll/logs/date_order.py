"""Whether 03/02/2026 is in March or in February, from what the whole file shows."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from restroll.errors import InputError, excerpt
from restroll.logs.options import DateOrder
from restroll.tables.sheet import AmbiguousFile, Cell
from restroll.times import parse_time

SHORT_DATE = re.compile(r"(\d\d)-(\d\d)-(\d\d)(?!\d)")
"""As in 26-03-02, where even the year may stand at either end."""

_DAY_AND_MONTH = re.compile(r"\D*(\d\d?)[-/ ](\d\d?)[-/ ]\d+")
_IN_HEADERS: dict[DateOrder, str] = {"ymd": "y+.m+.d+", "dmy": "d+.m+.y+", "mdy": "m+.d+.y+"}
_OVER_MIDNIGHT_S = 3600


def year_first(text: str) -> str:
    """With the century, so that the year cannot be taken for a day."""
    return "20" + text if re.match(r"\d\d\D\d\d?\D\d\d?(?!\d)", text) else text


def date_order_of(text: str, header: str, blocks: Iterable[Sequence[Cell]]) -> DateOrder:
    """By a pattern in the header, a day beyond 12, or a midnight that the log runs over."""
    for order, pattern in _IN_HEADERS.items():
        if re.search(pattern, header, re.IGNORECASE):
            return order
    if SHORT_DATE.match(text):
        raise AmbiguousFile(
            f"in {excerpt(text)} the year may be first or last; set --date-order to ymd, dmy or mdy"
        )
    before, day_before = "", "\n"
    for cell in chain.from_iterable(blocks):
        if not isinstance(cell, str):
            continue
        if not cell.startswith(day_before) and (match := _DAY_AND_MONTH.match(cell)):
            if found := _shown_by(cell, before):
                return found
            day_before = match[0]
        before = cell
    raise AmbiguousFile(
        f"in {excerpt(text)} the day or the month may be first, and the file does not show "
        "which; set --date-order to dmy or mdy"
    )


def _shown_by(text: str, before: str) -> DateOrder | None:
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    times = {order: (_read(text, order), _read(before, order)) for order in orders}
    valid = [order for order, (now, _) in times.items() if now is not None]
    close = [
        order
        for order, (now, then) in times.items()
        if now is not None and then is not None and abs(now - then) < _OVER_MIDNIGHT_S
    ]
    return next((shown[0] for shown in (valid, close) if len(shown) == 1), None)


def _read(text: str, order: DateOrder) -> float | None:
    try:
        return parse_time(text, day_first=order == "dmy")
    except InputError:
        return None
