"""Opening a file: its content tells its kind, whatever its name ends in."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from restroll.errors import InputError
from restroll.tables.delimited import DelimitedSheet
from restroll.tables.records import JsonSheet
from restroll.tables.sheet import Options, Sheet
from restroll.tables.text import LEGACY_NOTE, decode

CHUNK_BYTES = 32_768
SPOOL_BYTES = 32_000_000  # of what must be set aside, before a nameless file takes it
_SAVE = "save it as CSV or xlsx"
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": f"is an old .xls workbook, or one with a password; {_SAVE}",
    b"%PDF": "is a PDF; export the data as CSV or xlsx",
    b"\x1f\x8b": "is packed with gzip; unpack it first",
    b"7z\xbc\xaf": "is packed with 7-Zip; unpack it first",
    b"SQLite format": "is an SQLite database; export the data as CSV",
    b"PAR1": "is a Parquet file; export the data as CSV",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*)?(\{\s*["}]|\]\s*$)')
_JSON_LINE = re.compile(r'^\s*([^\s/]+/\S+ )?\{\s*".*\}\s*$', re.MULTILINE)


class _Bytes:
    """A file that several readers go through, each at its own place."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._done = file, 0
        self._size = file.seek(0, 2)

    def chunks(self) -> Iterator[bytes]:
        at = 0
        while True:
            try:
                self._file.seek(at)
                chunk = self._file.read(CHUNK_BYTES)
            except OSError as error:
                raise InputError(f"cannot be read: {error.strerror}") from None
            if not chunk:
                return
            self._done = at = at + len(chunk)
            yield chunk

    def progress(self) -> float:
        return min(self._done / max(self._size, 1), 1.0)


@contextmanager
def open_sheets(
    path: Path, options: Options, note: Callable[[str], None]
) -> Iterator[dict[str, Sheet]]:
    """A workbook's sheets by title, or any other file as one sheet without a title."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(path.open("rb"))
            if not file.seekable():  # a named pipe, which cannot be read twice
                pipe, file = file, stack.enter_context(tempfile.SpooledTemporaryFile(SPOOL_BYTES))
                shutil.copyfileobj(pipe, file)
            source = _Bytes(file)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        first = next(source.chunks(), b"")
        if first.startswith(b"PK\x03\x04"):
            from restroll.tables.workbook import open_workbook

            yield {sheet.title: sheet for sheet in open_workbook(file, options.sheet)}
            return
        for signature, problem in _NOT_TABLES.items():
            if first.startswith(signature):
                raise InputError(problem)
        yield {"": _text_sheet(source, options, note)}


def _text_sheet(source: _Bytes, options: Options, note: Callable[[str], None]) -> Sheet:
    def texts() -> Iterator[str]:
        legacy = LEGACY_NOTE.format(options.name("encoding"))
        return decode(source.chunks(), options.encoding, lambda: note(legacy))

    start = "".join(text for text, _ in zip(texts(), range(4), strict=False))
    written = start.rstrip("\x00")  # loggers lay out their files ahead
    if len(_CONTROLS.findall(written)) > max(len(written) / 20, 2):
        raise InputError(f"is not text; {_SAVE}")
    if _MARKUP.match(start):
        raise InputError(f"is a web page or XML; open it in a spreadsheet and {_SAVE}")
    lines = [line for line in start.split("\n", 20)[:20] if line.strip()]
    if _JSON.match(start) or sum(bool(_JSON_LINE.match(x[:5000])) for x in lines) > len(lines) / 3:
        return JsonSheet(texts, source.progress, start)
    return DelimitedSheet(texts, source.progress, start)
