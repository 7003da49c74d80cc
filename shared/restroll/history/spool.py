"""Where records wait for the database: on disk, or in memory while the disk has no room."""

import logging
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from restroll.history.records import Batch
from restroll.history.segments import SegmentReader, SegmentWriter

log = logging.getLogger(__name__)

SEGMENT_BYTES = 4_000_000
READ_BYTES = 400_000  # about 7,000 samples to a transaction
HELD_SAMPLES, HELD_OTHERS = 100_000, 20_000  # in memory; about 40 MB
RETRY_S = 1.0


class Spool:
    """One thread at a time appends and one syncs; another takes what they have left."""

    def __init__(self, folder: Path, most_bytes: float) -> None:
        self.lost = 0
        """Records for which there was no room anywhere."""
        self.problem: str | None = None
        """Why records are being held in memory."""
        self._folder, self._most_bytes = folder, most_bytes
        self._position_file = folder / "position"
        self._segments = deque(sorted(folder.glob("*.segment")))
        self._number = int(self._segments[-1].stem) if self._segments else 0
        self._added = sum(path.stat().st_size for path in self._segments)
        self._removed = 0
        self._writer: SegmentWriter | None = None
        self._retired: deque[SegmentWriter] = deque()
        self._reader: SegmentReader | None = None
        self._taken = 0
        self._held, self._held_lock, self._retry_at = Batch(), threading.Lock(), 0.0
        self._resume()

    @property
    def waiting_bytes(self) -> int:
        return max(self._added - self._removed - self._taken, 0)

    @property
    def held_samples(self) -> int:
        with self._held_lock:
            return self._held.sample_count

    def append(self, batch: Batch) -> None:
        """Never raises: what the disk will not take is held in memory, up to a bound."""
        with self._held_lock:
            if self.problem:
                self._hold(batch)
                if time.monotonic() < self._retry_at:
                    return
                batch, self._held = self._held, Batch()
        try:
            self._write(batch)
            self.problem = None
        except OSError as error:
            self._retire()
            self._fail(error)
            with self._held_lock:
                self._hold(batch)

    def sync(self) -> None:
        """Make what has been appended safe from a power cut."""
        try:
            while self._retired:
                writer = self._retired.popleft()
                try:
                    writer.sync()
                finally:
                    writer.close()
            if current := self._writer:
                current.sync()
        except OSError as error:
            self._fail(error)

    def take(self) -> Batch:
        """The oldest records. They stay on disk until `release`; call that before the next take."""
        while self._segments:
            # Asked before reading, so that no frame can be added after the last read.
            is_finished = len(self._segments) > 1 or self._writer is None
            if self._reader is None:
                self._reader = SegmentReader(self._segments[0])
            if batch := self._reader.read(READ_BYTES):
                return batch
            if not is_finished:
                break
            self._remove(self._reader)
        with self._held_lock:
            batch, self._held = self._held, Batch()
        return batch

    def release(self) -> None:
        """What was taken is in the database."""
        if self._reader and self._reader.offset != self._taken:
            self._taken = self._reader.offset
            with suppress(OSError):  # it only spares writing the same records again
                self._position_file.write_text(f"{self._reader.path.name} {self._taken}")

    def close(self) -> None:
        """Finish the present segment, so that `take` can clear it away."""
        self._retire()
        self.sync()

    def _write(self, batch: Batch) -> None:
        segment_bytes = min(SEGMENT_BYTES, self._most_bytes / 4)
        if self._writer and self._writer.size >= segment_bytes:
            self._retire()
        if self._added - self._removed >= self._most_bytes:
            raise OSError(0, "it has reached history.spool_mb")
        if self._writer is None:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._number += 1
            self._writer = SegmentWriter(self._folder / f"{self._number:012}.segment")
            self._segments.append(self._writer.path)
        before = self._writer.size
        try:
            self._writer.append(batch)
        finally:
            self._added += self._writer.size - before

    def _retire(self) -> None:
        if self._writer:
            self._retired.append(self._writer)
            self._writer = None

    def _fail(self, error: OSError) -> None:
        self.problem = f"the spool cannot be written: {error.strerror}"
        self._retry_at = time.monotonic() + RETRY_S

    def _hold(self, batch: Batch) -> None:
        held = self._held
        if held.sample_count >= HELD_SAMPLES:
            self.lost += batch.sample_count
            batch.samples = {}
        if len(held.journal) + len(held.rolls) + len(held.limits) >= HELD_OTHERS:
            self.lost += len(batch.rolls) + len(batch.limits)
            batch.rolls, batch.limits = [], []
        if len(held.journal) >= HELD_OTHERS:
            self.lost += len(batch.journal)
            batch.journal = []
        if batch:
            held.extend(batch)

    def _remove(self, reader: SegmentReader) -> None:
        size = reader.path.stat().st_size
        if reader.is_damaged:
            kept = reader.path.replace(reader.path.with_suffix(f".{time.time():.0f}.damaged"))
            log.error("%d bytes of the spool are unreadable; see %s", size - reader.offset, kept)
            self.lost += 1  # at least
        else:
            reader.path.unlink()
        self._position_file.unlink(missing_ok=True)
        self._segments.popleft()
        self._removed, self._taken, self._reader = self._removed + size, 0, None

    def _resume(self) -> None:
        with suppress(OSError, ValueError):
            name, offset = self._position_file.read_text().split()
            if self._segments and self._segments[0].name == name:
                self._reader = SegmentReader(self._segments[0])
                self._reader.read(int(offset))  # for the setups that it names
                self._taken = self._reader.offset
            else:
                self._position_file.unlink()
