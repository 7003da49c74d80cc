"""Taking a replayed log into history, in constant memory."""

import time
from collections.abc import Iterable

from msgspec.structs import replace
from sqlalchemy import Engine

from restroll.alarms import AlarmBook
from restroll.history.database import explained, upgrade
from restroll.history.records import Batch, sample_row
from restroll.history.rollups import RollingUp
from restroll.history.store import Import, Store
from restroll.messages import AlarmChange, AlarmKind, Assessment, RollSummary, Sample, Severity

SOURCE = "import"
BATCH_SAMPLES, BATCH_EVENTS = 10_000, 100  # so small that a running monitor does not wait long


class Importer:
    """Stores samples, alarms, incidents and rolls. What is there already is not stored again.

    A log without times is known again only if it is replayed from the same start. Any method
    may raise RestrollError; importing the log again then completes it.
    """

    def __init__(self, engine: Engine) -> None:
        self.samples = 0
        """How many have been handed to the database, new or not."""
        self._engine = engine
        with explained(engine, "cannot be opened"):
            upgrade(engine)
        self._store = Store(engine, Import(SOURCE, time.time()))
        self._rolling_up = RollingUp(engine)
        self._book = AlarmBook()
        self._batch, self._waiting = Batch(), 0
        self._last_ts: dict[tuple[str, str], float] = {}
        self._latest: dict[tuple[str, str, AlarmKind], AlarmChange] = {}

    def add(
        self,
        sample: Sample,
        assessment: Assessment,
        events: Iterable[AlarmChange | RollSummary] = (),
    ) -> None:
        """One sample, and any events that the guard gave with it."""
        setup = assessment.setup
        self._batch.rows_of(setup).append(sample_row(sample, assessment))
        self._last_ts[setup.press_name, setup.unwinder_name] = assessment.ts
        self._waiting += 1
        if events:
            self.add_events(events)
        if self._waiting >= BATCH_SAMPLES:
            self._write()

    def add_events(self, events: Iterable[AlarmChange | RollSummary]) -> None:
        """Events without a sample, such as those of `Replay.finish`."""
        for event in events:
            if isinstance(event, RollSummary):
                self._batch.add_roll(event)
            elif entered := self._book.apply(event, event.ts):
                self._batch.add_event(entered)
                self._latest[event.setup.press_name, event.setup.unwinder_name, event.kind] = event
        if len(self._batch.journal) + len(self._batch.rolls) >= BATCH_EVENTS:
            self._write()

    def finish(self) -> None:
        """Write what is left. An alarm that is still active ends with the log."""
        ending = {"active": False, "severity": Severity.NONE, "message": "The log ends here."}
        self.add_events(
            [
                replace(change, ts=max(change.ts, self._last_ts.get(key[:2], 0.0)), **ending)
                for key, change in self._latest.items()
                if change.active
            ]
        )
        self._write()

    def _write(self) -> None:
        with explained(self._engine, "cannot be written"):
            self._store.write(self._batch)
            while self._rolling_up.step(0):  # imported minutes are due from the outset
                pass
        self.samples += self._waiting
        self._batch, self._waiting = Batch(), 0
