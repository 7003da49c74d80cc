"""The sheets of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from restroll.errors import InputError, excerpt
from restroll.tables.sheet import BadRow, Rows

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_HELD_BYTES = 100_000_000  # of the parts that are not streamed: shared texts and styles
MAX_PACKING = 100  # times, for a large workbook; sheets of readings shrink about tenfold
MAX_ROWS = 1_048_576  # Excel's own
_ROWS_AT_ONCE = 500


class WorkbookSheet:
    has_keys = has_decimal_point = False
    is_ragged = True

    def __init__(self, sheet: Any) -> None:
        self.title: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"
        self._sheet, self._size, self._done = sheet, sheet.max_row or MAX_ROWS, 0
        sheet.reset_dimensions()  # some programs state a size that leaves rows out

    def rows(self) -> Iterator[Rows | BadRow]:
        rows, first = self._sheet.iter_rows(values_only=True), 1
        while True:
            with _as_input_error():
                cells = list(islice(rows, _ROWS_AT_ONCE))
            if not cells:
                return
            self._done = first + len(cells) - 1
            if self._done > MAX_ROWS:
                raise InputError(f"has more rows than the limit of {MAX_ROWS:,} in a sheet")
            yield Rows(range(first, self._done + 1), cells)
            first = self._done + 1

    def progress(self) -> float:
        return min(self._done / self._size, 1.0)


def open_workbook(file: IO[bytes], title: str | None) -> list[WorkbookSheet]:
    """The sheet of that title, or else all that are not hidden."""
    with _as_input_error():
        _check_size(zipfile.ZipFile(file).infolist())
        from openpyxl import load_workbook

        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = [WorkbookSheet(sheet) for sheet in book.worksheets]
    if title is None:
        return [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    chosen = [sheet for sheet in sheets if sheet.title.casefold() == title.casefold()]
    if not chosen and title.isdecimal() and len(title) < 5 and int(title):
        chosen = sheets[int(title) - 1 : int(title)]
    if not chosen:
        titles = ", ".join(excerpt(sheet.title) for sheet in sheets[:12])
        raise InputError(f"has no sheet {excerpt(title)}; it has: {titles}")
    return chosen


def _check_size(parts: list[zipfile.ZipInfo]) -> None:
    """zipfile unpacks no more than a part declares, so the declared sizes can be relied on."""
    if not any(part.filename.startswith("xl/") and ".xml" in part.filename for part in parts):
        raise InputError("is an archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")
    held = [p for p in parts if "/worksheets/" not in p.filename and "/media/" not in p.filename]
    packed = sum(part.compress_size for part in parts)
    for some, limit, what in (
        (parts, MAX_UNPACKED_BYTES, "it unpacks"),
        (held, MAX_HELD_BYTES, "its texts and styles unpack"),
        (parts, max(MAX_PACKING * packed, 20_000_000), "for its size it unpacks too far,"),
    ):
        if (size := sum(part.file_size for part in some)) > limit:
            raise InputError(
                f"{what} to {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB; "
                "save it as CSV"
            )


@contextmanager
def _as_input_error() -> Iterator[None]:
    """openpyxl passes on whatever a damaged part makes zlib, the XML parser or itself raise."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is a damaged workbook: {excerpt(str(error), 100)}") from None
