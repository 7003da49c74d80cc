"""The spool's file format: a header line, then frames of length, CRC-32 and a MessagePack batch.

A setup stands only in the first frame of a segment that names it.
"""

import os
import struct
import zlib
from pathlib import Path

import msgspec
from msgspec.structs import replace

from restroll.history.records import Batch, SetupRecord

HEADER = b"restroll spool 1\n"
_FRAME = struct.Struct("<II")
_decode = msgspec.msgpack.Decoder(Batch).decode
_sync = getattr(os, "fdatasync", os.fsync)


class SegmentWriter:
    """Every method can raise OSError. After one from `append`, start another segment."""

    def __init__(self, path: Path) -> None:
        self.path, self.size = path, 0
        self._file = path.open("xb", buffering=0)
        self._setups: set[str] = set()
        self._is_listed = False

    def append(self, batch: Batch) -> None:
        """When this returns, the batch outlives the process; after `sync`, a power cut too."""
        new = {name: each for name, each in batch.setups.items() if name not in self._setups}
        body = msgspec.msgpack.encode(replace(batch, setups=new))
        data = (b"" if self.size else HEADER) + _FRAME.pack(len(body), zlib.crc32(body)) + body
        while data:
            written = self._file.write(data)
            self.size, data = self.size + written, data[written:]
        self._setups.update(new)

    def sync(self) -> None:
        _sync(self._file.fileno())
        if not self._is_listed and os.name == "posix":
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
            self._is_listed = True

    def close(self) -> None:
        self._file.close()


class SegmentReader:
    def __init__(self, path: Path) -> None:
        self.path, self.offset = path, 0
        self.is_damaged = False
        """Whether reading stopped at something other than the end or a half-written frame."""
        self._setups: dict[str, SetupRecord] = {}

    def read(self, most_bytes: int) -> Batch:
        """The next whole frames as one batch, up to about that size."""
        batch, end = Batch(), self.offset + most_bytes
        with self.path.open("rb") as file:
            if not self.offset:
                header = file.read(len(HEADER))
                if header != HEADER:
                    self.is_damaged = not HEADER.startswith(header)
                    return batch
                self.offset = len(HEADER)
            file.seek(self.offset)
            data = memoryview(file.read(most_bytes + _FRAME.size))
            while self.offset < end and len(data) >= _FRAME.size:
                length, checksum = _FRAME.unpack_from(data)
                body, data = data[_FRAME.size :][:length], data[_FRAME.size + length :]
                if len(body) < length:
                    body = memoryview(bytes(body) + file.read(min(length - len(body), 1 << 28)))
                if len(body) < length or not length:
                    break
                if zlib.crc32(body) != checksum:
                    self.is_damaged = True
                    break
                batch.extend(_decode(body))
                self.offset += _FRAME.size + length
        self._setups.update(batch.setups)
        named = {*batch.samples, *(entry.setup for entry in batch.journal)}
        named.update(roll.setup for roll in batch.rolls)
        batch.setups = {name: self._setups[name] for name in named if name}
        return batch
