"""Everything that the monitor keeps, and when a message is safe enough to be acknowledged."""

from collections import deque
from functools import partial

from restroll.config import Config
from restroll.errors import RestrollError
from restroll.history.records import Batch
from restroll.history.spool import Spool
from restroll.history.writer import HistoryWriter
from restroll.locking import lock_folder
from restroll_monitor.disk import Disk
from restroll_monitor.memories import Memories

# A broker sends only so many messages ahead of their acknowledgements: Mosquitto 20 by default.
GATHER_MESSAGES, GATHER_S = 8, 0.01
SLOW_SYNC_S = 0.01  # then a message that is written is acknowledged, though not yet synced
HUNG_DISK_S = 0.25  # then it is acknowledged anyway: the monitor must not go blind
AT_RISK_S = 2.0
GIVE_UP_S = 60.0  # behind a hung disk, before new samples are dropped to spare the memory


class Recorder:
    """Add to `batch`; `commit` sends it on its way. No method waits for the disk."""

    def __init__(self, config: Config) -> None:
        name = f"monitor-{config.monitor.id}" if config.monitor.id else "monitor"
        folder = config.data_dir / name
        taken = f"another monitor is running in {folder}; give each its own monitor.id or data_dir"
        try:
            self._lock = lock_folder(folder, taken)
            self.spool = Spool(folder / "spool", config.history.spool_mb * 1e6)
        except OSError as error:
            raise RestrollError(f"data_dir: cannot use {folder}: {error.strerror}") from None
        self.batch = Batch()
        self.writer = HistoryWriter(config, self.spool)
        self.disk = Disk(self.spool.sync)
        self._memories = Memories(folder)
        self._pending: deque[tuple[int, int, float]] = deque()  # ticket, received, when
        self._unwritten: deque[tuple[int, float]] = deque()
        self._committed = self._safe = self._shed = 0
        self._commit_due = 0.0

    @property
    def lost(self) -> int:
        """Records that will never reach history."""
        return self.spool.lost + self._shed

    def commit(self, received: int, now: float) -> None:
        """Hand over the batch when it is due. It holds all of the first `received` messages."""
        gathered = received - self._committed
        if gathered < GATHER_MESSAGES and (now < self._commit_due or not (gathered or self.batch)):
            return
        if self._unwritten and now - self._unwritten[0][1] > GIVE_UP_S:
            self._shed += self.batch.sample_count + len(self.batch.limits)
            self.batch.samples, self.batch.limits = {}, []
        if self.batch:
            ticket = self.disk.submit(partial(self.spool.append, self.batch))
            self._unwritten.append((ticket, now))
            self.batch = Batch()
        if gathered:
            self._pending.append((self.disk.submitted, received, now))
        self._committed, self._commit_due = received, now + GATHER_S

    def safe(self, now: float) -> int:
        """How many of the received messages may be acknowledged."""
        disk, pending, unwritten = self.disk, self._pending, self._unwritten
        disk.hush()
        while unwritten and unwritten[0][0] <= disk.written:
            unwritten.popleft()
        is_hung = unwritten and now - unwritten[0][1] > HUNG_DISK_S
        while pending:
            ticket, received, at = pending[0]
            is_slow = ticket <= disk.written and now - at > SLOW_SYNC_S
            if not (ticket <= disk.synced or is_slow or is_hung):
                break
            self._safe = received
            pending.popleft()
        return self._safe

    def is_waiting(self, received: int) -> bool:
        """Whether the loop should come back soon, to commit or to acknowledge."""
        return self._safe < received or bool(self.batch)

    def problem(self, now: float) -> str | None:
        """Why history is at risk, if it is."""
        if self._unwritten and now - self._unwritten[0][1] > AT_RISK_S:
            return "the disk of the data folder does not answer"
        problems = (self.writer.problem(now), self.spool.problem or self._memories.problem)
        return "; ".join(filter(None, problems)) or None

    def remember(self, name: str, memory: bytes) -> None:
        """Keep a small file for the next start. Later messages are acknowledged only after it."""
        self.disk.submit(partial(self._memories.write, name, memory))

    def recall(self, name: str) -> bytes | None:
        return self._memories.read(name)

    def close_spool(self) -> bool:
        """Put everything on disk, and say whether it got there."""
        if self.batch:
            self.disk.submit(partial(self.spool.append, self.batch))
        self.disk.submit(self.spool.close)
        self.disk.close(4)
        return self.disk.written == self.disk.submitted and not self.spool.problem

    def close(self) -> None:
        self.writer.close()
        self._lock.close()
