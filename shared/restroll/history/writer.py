"""The thread that takes records to the database, so that no alarm waits for it."""

import logging
import threading
import time
from collections import Counter, deque

from sqlalchemy import Engine

from restroll.history.database import cause_of, upgrade
from restroll.history.store import Record, Store
from restroll.throttle import Throttle

log = logging.getLogger(__name__)

CAPACITY = 500_000  # records; about 300 MB
BATCH = 5_000
PAUSE_S = 0.1
RETRY_S = 1.0


class HistoryWriter:
    """Records wait in memory while the database is away. Beyond the capacity, samples are lost."""

    def __init__(self, engine: Engine, capacity: int = CAPACITY) -> None:
        self.stored: Counter[tuple[str, str]] = Counter()
        """Samples written, by press and unwinder."""
        self.lost = 0
        self.problem: str | None = None
        self.has_tried = False
        self._engine, self._capacity = engine, capacity
        self._store: Store | None = None
        self._queue: deque[Record] = deque()
        self._batch: list[Record] = []
        self._closing = threading.Event()
        self._complaints = Throttle(burst=1, every_s=60)
        self._thread = threading.Thread(target=self._run, name="history", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        return len(self._queue) + len(self._batch)

    def add(self, record: Record) -> None:
        """Never blocks."""
        if len(self._queue) < self._capacity or not isinstance(record, tuple):
            self._queue.append(record)
        else:
            self.lost += 1

    def close(self, timeout_s: float = 20) -> None:
        """Write what waits, and say so if that fails."""
        self._closing.set()
        self._thread.join(timeout_s)
        if self.waiting:
            log.error("%d records could not be written to history: %s", self.waiting, self.problem)
        self._engine.dispose()

    def _run(self) -> None:
        while True:
            closing = self._closing.is_set()
            succeeded = self._write_batch()
            if closing and not (succeeded and self._queue):
                return
            if not succeeded or len(self._queue) < BATCH:
                self._closing.wait(PAUSE_S if succeeded else RETRY_S)

    def _write_batch(self) -> bool:
        if not self._batch:
            self._batch = [self._queue.popleft() for _ in range(min(len(self._queue), BATCH))]
        try:
            if self._store is None:
                upgrade(self._engine)
                self._store = Store(self._engine)
            if self._batch:
                self._store.write(self._batch)
        except Exception as error:  # whatever the database does, this thread has to outlive it
            self.problem, self.has_tried = cause_of(error), True
            if self._complaints.allows(time.monotonic()):
                log.error("History cannot be written; monitoring goes on: %s", self.problem)
            return False
        if self.problem:
            log.info("History is being written again")
        setups = (record[1].setup for record in self._batch if isinstance(record, tuple))
        self.stored.update((setup.press_name, setup.unwinder_name) for setup in setups)
        self._batch, self.problem, self.has_tried = [], None, True
        return True
