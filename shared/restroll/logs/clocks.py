"""Cells that hold a time of day, or a spreadsheet's count of days."""

import re
from datetime import date, datetime, time, timedelta

from restroll.errors import InputError
from restroll.tables.numbers import is_number
from restroll.tables.sheet import Cell, text_of

DAY_S = 86_400
_SPREADSHEET_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001 - spreadsheets know no zones
SPREADSHEET_DAYS = (32_874, 73_050)  # the years 1990 to 2099
_CLOCK = re.compile(
    r"(?!\d+\.\d+\.\d{4})"  # which is a date
    r"(\d{1,4})([:.])(\d\d?)(?:\2(\d\d?)(?:[.,:](\d+))?|[.,](\d+))?(?: ?([AP])\.?M\.?)?",
    re.I,
)


def clock_seconds(cell: Cell) -> float | None:
    """Since midnight, if the cell is a time without a date.

    >>> clock_seconds("6:15:00,5 PM"), clock_seconds("06:15"), clock_seconds("15:00.5")
    (65700.5, 22500.0, 900.5)
    """
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time) or (isinstance(cell, datetime) and cell.year <= 1904):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    match = _CLOCK.fullmatch(text_of(cell)) if isinstance(cell, str) else None
    if match is None or int(match[3]) > 59 or int(match[4] or 0) > 59:
        return None
    first, _, second, third, fraction, fraction_of_second, half = match.groups()
    if fraction_of_second:
        return int(first) * 60 + float(f"{second}.{fraction_of_second}")
    hour = int(first) % 12 + 12 * (half.upper() == "P") if half else int(first)
    return hour * 3600 + int(second) * 60 + float(f"{third or 0}.{fraction or 0}")


def spreadsheet_time(days: float) -> datetime:
    """To the millisecond, which is all that a spreadsheet keeps."""
    if not SPREADSHEET_DAYS[0] <= days <= SPREADSHEET_DAYS[1]:
        raise InputError(f"{days:g} is not a spreadsheet's date")
    return _SPREADSHEET_ZERO + timedelta(milliseconds=round(days * DAY_S * 1000))


def joined(day: Cell, clock: Cell) -> Cell:
    """One cell from those of a date column and a time column. None if the date is missing."""
    if type(day) is str and type(clock) is str and clock[2:6:3] == "::" and 7 < len(day) < 11:
        return f"{day} {clock}"
    if re.fullmatch(r"20\d{6}", text_of(day)):
        day = "{}{}{}{}-{}{}-{}{}".format(*text_of(day))
        if re.fullmatch(r"\d{1,6}", text_of(clock)):  # 061500, less any zeros that a number lost
            clock = "{}{}:{}{}:{}{}".format(*text_of(clock).zfill(6))
    if is_number(clock) and not isinstance(clock, str) and 0 <= clock < 1:
        clock = timedelta(milliseconds=round(clock * DAY_S * 1000))
    elif re.fullmatch(r"0[.,]\d+", text_of(clock)):  # a spreadsheet's share of the day
        return joined(day, float(text_of(clock).replace(",", ".")))
    seconds, text = clock_seconds(clock), text_of(day)
    if seconds is None or not text:
        return clock if seconds is None else None
    if re.fullmatch(r"[3-6]\d{4}(\.0)?", text):
        day = _SPREADSHEET_ZERO + timedelta(days=float(text))
    if isinstance(day, date):
        return datetime.combine(day, time()) + timedelta(seconds=seconds % DAY_S)
    text = re.sub(r"[ T]\d\d?:\d\d.*", "", text)
    return f"{text} {(datetime.min + timedelta(seconds=seconds % DAY_S)).time()}"  # noqa: DTZ901
