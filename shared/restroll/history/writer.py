"""The thread that takes records from the spool to the database, so that no alarm waits for it."""

import logging
import threading
import time
from collections import Counter

from restroll.config import Config
from restroll.history.database import cause_of, open_database, upgrade
from restroll.history.housekeeping import Housekeeping
from restroll.history.records import Batch
from restroll.history.spool import READ_BYTES, Spool
from restroll.history.store import Store
from restroll.throttle import Throttle

log = logging.getLogger(__name__)

# A commit rewrites a page for each unwinder in it, so a large plant commits less often.
PAUSE_S, PAUSE_PER_UNWINDER_S, LONGEST_PAUSE_S = 0.1, 0.01, 1.0
RETRY_S, BREATH_S = 1.0, 0.002
HOUSE_AT_LEAST_EVERY_S = 2.0
STUCK_S = 3.0  # in one transaction, before that counts as a problem


class HistoryWriter:
    def __init__(self, config: Config, spool: Spool) -> None:
        self.stored: Counter[tuple[str, str]] = Counter()
        """Samples written, by press and unwinder."""
        self.has_tried = False
        self.settings = config.history
        self._engine, self._spool = open_database(config), spool
        self._store: Store | None = None
        self._housekeeping = Housekeeping(self._engine, self.settings)
        self._housekeeping_settings = self.settings
        self._house_due = 0.0
        self._batch = Batch()
        self._failure: str | None = None
        self._busy_since: float | None = None
        self._closing = threading.Event()
        self._complaints = Throttle(burst=1, every_s=60)
        self._thread = threading.Thread(target=self._run, name="history", daemon=True)
        self._thread.start()

    def problem(self, now: float) -> str | None:
        """Why records are not reaching the database."""
        since = self._busy_since
        if not self._thread.is_alive():
            return "the thread that writes it has died"
        is_stuck = since is not None and now - since > STUCK_S and self.has_tried
        return self._failure or ("the database is locked or does not answer" if is_stuck else None)

    def close(self, timeout_s: float = 6) -> None:
        """Write what waits, for so long; the rest stays in the spool for the next start."""
        self._closing.set()
        self._thread.join(timeout_s)
        if waiting := self._spool.waiting_bytes:
            log.warning(
                "%d kB of history wait in the spool for the next start", waiting // 1000 + 1
            )
        if self._spool.problem and (lost := self._spool.held_samples + self._batch.sample_count):
            log.error("Up to %d samples are lost: %s", lost, self._spool.problem)
        if not self._thread.is_alive():
            self._engine.dispose()

    def _run(self) -> None:
        while True:
            closing = self._closing.is_set()
            written = self._write()
            if closing:
                if not written:
                    return
            elif written is None:
                self._closing.wait(RETRY_S)
            elif self._spool.waiting_bytes >= READ_BYTES and time.monotonic() < self._house_due:
                continue  # a backlog goes first, but not for ever
            elif not self._keep_house():
                self._gather(min(PAUSE_PER_UNWINDER_S * len(written.samples), LONGEST_PAUSE_S))

    def _gather(self, pause_s: float) -> None:
        """Let records pile up, unless a transaction's worth is there or no more are coming."""
        until, before = time.monotonic() + pause_s, -1
        while before < (waiting := self._spool.waiting_bytes) < READ_BYTES:
            before = waiting
            if self._closing.wait(PAUSE_S) or time.monotonic() >= until:
                return

    def _write(self) -> Batch | None:
        """What was written; None after a failure."""
        self._busy_since = time.monotonic()
        try:
            if self._store is None:
                upgrade(self._engine)
                self._store = Store(self._engine, breathe=lambda: self._closing.wait(BREATH_S))
            batch = self._batch = self._batch or self._spool.take()
            if batch:
                self._store.write(batch)
                self._spool.release()
        except Exception as error:  # whatever the database does, this thread has to outlive it
            self._failure = cause_of(error)
            if self._complaints.allows(time.monotonic()):
                log.error("History cannot be written; monitoring goes on: %s", self._failure)
            return None
        finally:
            self._busy_since, self.has_tried = None, True
        if self._failure:
            log.info("History is being written again")
        self._batch, self._failure = Batch(), None
        for name, rows in batch.samples.items():
            self.stored[batch.setups[name].press, batch.setups[name].unwinder] += len(rows)
        return batch

    def _keep_house(self) -> bool:
        self._house_due = time.monotonic() + HOUSE_AT_LEAST_EVERY_S
        if self.settings is not self._housekeeping_settings:
            self._housekeeping_settings = self.settings
            self._housekeeping = Housekeeping(self._engine, self.settings)
        try:
            return self._housekeeping.step(time.time())
        except Exception as error:
            if self._complaints.allows(time.monotonic()):
                log.error("Rollups and retention have to wait: %s", cause_of(error))
            return False
