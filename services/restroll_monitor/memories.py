"""Small files that carry alarm states and roll memories over a restart."""

import hashlib
import os
import struct
import zlib
from pathlib import Path

_HEAD = struct.Struct("<QII")  # generation, length, CRC-32
_WRITING = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)


class Memories:
    """Each name has two files, which are overwritten in turn, so a torn write leaves the other.

    Renaming a new file over the old one would be simpler, but ext4 then waits for the disk.
    """

    def __init__(self, folder: Path) -> None:
        self.problem: str | None = None
        self._folder = folder
        self._generations: dict[str, int] = {}

    def read(self, name: str) -> bytes | None:
        return self._newest(name)[1]

    def write(self, name: str, memory: bytes) -> None:
        """When this returns without a `problem`, the memory outlives the process."""
        generation = (self._generations.get(name) or self._newest(name)[0]) + 1
        data = _HEAD.pack(generation, len(memory), zlib.crc32(memory)) + memory
        try:
            file = os.open(self._file(name, generation), _WRITING, 0o644)
            try:
                while data:
                    data = data[os.write(file, data) :]
            finally:
                os.close(file)
        except OSError as error:
            self.problem = f"alarm states cannot be saved: {error.strerror}"
        else:
            self._generations[name], self.problem = generation, None

    def _newest(self, name: str) -> tuple[int, bytes | None]:
        found: list[tuple[int, bytes]] = []
        for slot in (0, 1):
            try:
                data = self._file(name, slot).read_bytes()
                generation, length, checksum = _HEAD.unpack_from(data)
            except (OSError, struct.error):
                continue
            memory = data[_HEAD.size :][:length]
            if zlib.crc32(memory) == checksum:
                found.append((generation, memory))
        return max(found) if found else (0, None)

    def _file(self, name: str, generation: int) -> Path:
        # Some file systems ignore letter case, and some reserve names.
        stem = hashlib.sha256(name.encode()).hexdigest()[:16]
        return self._folder / f"{stem}-{generation % 2}.memory"
