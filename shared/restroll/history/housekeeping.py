"""Rollups, retention and checkpoints, in pieces so small that no write waits long for one."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Engine

from restroll.config.history import HistoryTable
from restroll.history import retention
from restroll.history.rollups import RollingUp
from restroll.history.values import DAY, MINUTE, microseconds

log = logging.getLogger(__name__)

LEAP_S, DOUBT_S = 86_400, 3600
LONG_LOG_PAGES = 16_000


@dataclass
class _Job:
    work: Callable[[int], bool]
    rest_s: float
    deletes: bool = False
    rests_since: float | None = None


class Housekeeping:
    """For one thread. Any number of monitors may keep house in one database."""

    def __init__(self, engine: Engine, settings: HistoryTable) -> None:
        def purge(what: Callable[[Engine, int], bool], days: float, rest_s: float) -> _Job:
            # In whole minutes, or there would always be one more row that has just expired.
            age = round(days * DAY)
            return _Job(lambda now: what(engine, (now - age) // MINUTE * MINUTE), rest_s, True)

        self._jobs = deque(
            [
                _Job(RollingUp(engine).step, 5),
                purge(retention.purge_samples, settings.sample_days, 30),
                purge(retention.purge_limits, settings.sample_days, 600),
                purge(
                    retention.purge_rollups, max(settings.rollup_days, settings.sample_days), 600
                ),
                _Job(lambda _: _checkpoint(engine), 10),
            ]
        )
        self._last: float | None = None
        self._leapt: float | None = None

    def step(self, now: float) -> bool:
        """Do one piece of work, and say whether more may be waiting. `now` is in epoch seconds."""
        may_delete = self._trusts(now)
        for _ in range(len(self._jobs)):
            job = self._jobs[0]
            self._jobs.rotate(-1)  # in turn, so that a backlog of one kind starves no other
            resting = job.rests_since is not None and 0 <= now - job.rests_since < job.rest_s
            if resting or (job.deletes and not may_delete):
                continue
            job.rests_since = now  # also after a failure
            if job.work(microseconds(now)):
                job.rests_since = None
                return True
        return False

    def _trusts(self, now: float) -> bool:
        """A clock that is set years ahead by mistake would expire everything."""
        if self._last is not None and now - self._last > LEAP_S:
            self._leapt = now
            days = (now - self._last) / 86_400
            log.warning("The clock has leapt %.0f days ahead; retention waits for an hour", days)
        self._last = now
        return self._leapt is None or not 0 <= now - self._leapt < DOUBT_S


def _checkpoint(engine: Engine) -> bool:
    """Move SQLite's log into the database. That never leaves more to do."""
    if engine.dialect.name != "sqlite":
        return False
    with engine.connect() as connection:
        run = connection.exec_driver_sql
        if run("PRAGMA wal_checkpoint(PASSIVE)").one()[1] > LONG_LOG_PAGES:
            # Readers that overlap never let the log start afresh, unless one waits for them.
            patience = run("PRAGMA busy_timeout").scalar()
            run("PRAGMA busy_timeout = 1000")
            try:
                run("PRAGMA wal_checkpoint(TRUNCATE)").one()
            finally:
                run(f"PRAGMA busy_timeout = {patience}")
    return False
