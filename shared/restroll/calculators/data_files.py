"""The files of measurements that a case may name: tables and sound."""

import io
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from restroll.documents import Table
from restroll.errors import InputError
from restroll.mechanics.tap_record import Samples
from restroll.tables import Column, Columns, Options, read_columns

# Cases also come over HTTP, so none may take more than seconds and some hundred megabytes.
MAX_TABLE_BYTES = 10_000_000
MAX_TABLE_LINES = 500_000
MAX_WORKBOOK_BYTES = 25_000_000
MAX_WAV_BYTES = 25_000_000
MAX_WAV_SAMPLES = 6_000_000

Text = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$", max_length=1000)]


class NamesAFile(Table):
    """A case whose measurements may stand in a file."""

    file: Text | None = Field(None, json_schema_extra={"format": "file-path"})
    """The file of measurements. A relative path starts at the case file's folder."""
    columns: dict[Text, Text] = Field({}, max_length=10)
    """Headers that are not found by themselves, such as time_ms = "Ch 1"."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the file leaves it open."""
    sheet: Text | None = None
    """The sheet of a workbook that has several."""
    encoding: Text | None = None
    """The file's text encoding, where it is not found by itself."""

    def read_table(self, path: Path, wanted: Sequence[Column], others: bool = False) -> Columns:
        _require_small_table(path)
        names = {option: option for option in ("columns", "decimal", "sheet", "encoding")}
        options = Options(self.columns, self.decimal, self.encoding, self.sheet, names)
        return read_columns(path, wanted, others=others, options=options)


def is_wav(path: Path) -> bool:
    return path.suffix.lower() == ".wav" or _read(path, 12)[8:] == b"WAVE"


def read_wav(path: Path) -> tuple[dict[str, Samples], float]:
    """Each channel by its name, with full scale as 1, and the sample rate in Hz."""
    from scipy.io import wavfile

    content = io.BytesIO(_read_whole(path, MAX_WAV_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wavfile.WavFileWarning)  # recorders add own chunks
            rate, data = wavfile.read(content)
    except Exception:  # a damaged header fails in the reader in many different ways
        raise InputError(f"{path}: is damaged or compressed; save it as PCM or float WAV") from None
    if rate <= 0 or not data.size:
        raise InputError(f"{path}: holds no sound")
    if data.size > MAX_WAV_SAMPLES:
        raise _too_long(path, f"{MAX_WAV_SAMPLES:,} samples in all its channels")
    full_scale = 1 if data.dtype.kind == "f" else 2.0 ** (8 * data.itemsize - 1)
    silence = full_scale if data.dtype.kind == "u" else 0
    return {
        f"channel {number}": (channel.astype(np.float64) - silence) / full_scale
        for number, channel in enumerate(data.reshape(len(data), -1).T[:64], 1)
    }, float(rate)


def _read(path: Path, count: int) -> bytes:
    try:
        if path.is_fifo():
            raise InputError(f"{path}: is a pipe, which cannot be read twice; save it as a file")
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _read_whole(path: Path, limit: int) -> bytes:
    content = _read(path, limit + 1)
    if len(content) > limit:
        raise _too_long(path, f"{limit // 10**6} MB")
    return content


def _require_small_table(path: Path) -> None:
    content = _read_whole(path, MAX_TABLE_BYTES)
    if not content.startswith(b"PK\x03\x04"):
        if max(content.count(b"\n"), content.count(b"\r")) > MAX_TABLE_LINES:
            raise _too_long(path, f"{MAX_TABLE_LINES:,} lines")
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            unpacked = sum(part.file_size for part in book.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{path}: is a damaged workbook; save it again") from None
    if unpacked > MAX_WORKBOOK_BYTES:
        raise _too_long(path, f"{MAX_WORKBOOK_BYTES // 10**6} MB unpacked")


def _too_long(path: Path, limit: str) -> InputError:
    return InputError(f"{path}: is over the limit of {limit}; cut it shorter")
