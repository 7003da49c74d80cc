"""Writes to the local disk, off the thread that decides."""

import logging
import queue
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

log = logging.getLogger(__name__)


class Disk:
    """Runs jobs in order, then syncs. Each job's ticket is its number.

    There are two workers, so that writing goes on while one of them waits for a slow sync.
    """

    def __init__(self, sync: Callable[[], None]) -> None:
        self.submitted = 0
        self.written = 0
        """The last ticket that outlives the process."""
        self.synced = 0
        """The last ticket that outlives a power cut."""
        self.bell, self._striker = socket.socketpair()
        """Becomes readable when `synced` moves; `hush` resets it."""
        self.bell.setblocking(False)
        self._striker.setblocking(False)
        self._has_rung = False
        self._sync = sync
        self._jobs: deque[Callable[[], None]] = deque()
        self._calls: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._writing, self._syncing = threading.Lock(), threading.Lock()
        self._workers = [
            threading.Thread(target=self._work, name="disk", daemon=True) for _ in range(2)
        ]
        for worker in self._workers:
            worker.start()

    def submit(self, job: Callable[[], None]) -> int:
        self._jobs.append(job)
        self.submitted += 1
        self._calls.put(True)
        return self.submitted

    def hush(self) -> None:
        if self._has_rung:  # spares a system call on most turns
            self._has_rung = False
            with suppress(BlockingIOError):
                self.bell.recv(4096)

    def close(self, timeout_s: float) -> None:
        """Finish the jobs, unless the disk hangs."""
        for _ in self._workers:
            self._calls.put(False)
        for worker in self._workers:
            worker.join(timeout_s / 2)
        self.bell.close()
        self._striker.close()

    def _work(self) -> None:
        while self._calls.get():
            with self._writing:
                while self._jobs:
                    try:
                        self._jobs.popleft()()
                    except Exception:  # the jobs behind it must still be done
                        log.exception("A write to the data folder failed")
                    self.written += 1
            while self.synced < self.written and self._syncing.acquire(blocking=False):
                try:
                    written = self.written
                    self._sync()
                    self.synced = written
                finally:
                    self._syncing.release()
                with suppress(OSError):
                    self._striker.send(b".")
                self._has_rung = True
