"""An incident's samples, from two minutes before it until one minute after it."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from sqlalchemy import Engine, Row, select

from restroll.history.samples import Cursor, Span, unwinder_id
from restroll.history.schema import minutes
from restroll.history.values import DAY, MINUTE
from restroll.history.windows import AFTER_US, Window
from restroll.messages import Status
from restroll.review.recorded import Recorded, read_recorded
from restroll.times import LATEST

Stretch = tuple[int, int]
"""The first and the last microsecond, on the samples' clock."""
_MOST_JUMPS = 100
_DRIFT_US = 5 * MINUTE  # further from where its arrival puts it, a time is of a clock that jumped


class Footage:
    """The window is on the samples' clock. If that jumped, what arrived in it belongs too."""

    def __init__(self, engine: Engine, incident: Row[Any]) -> None:
        self._engine, self._incident = engine, incident
        self._ahead_us: int = incident.started_us - incident.started_recorded_us
        window = Window.of(incident)
        if incident.ended_us is not None:
            window = window._replace(end=incident.ended_us + AFTER_US)
        self._window = window
        self.start, self.end = max(window.start / 1e6, 0), min(window.end / 1e6, LATEST)
        self.arrived_start_us, self.arrived_end_us = window.arrived_start, window.arrived_end

    def samples(self, after: Cursor | None = None) -> Iterator[Recorded]:
        """In order of `ts`; after a jump of the clock, stretch by stretch as they arrived."""
        stretches = self._stretches()
        while after and stretches and not stretches[0][0] <= after.ts_us <= stretches[0][1]:
            del stretches[0]
        for stretch in stretches:
            yield from self._read(stretch, after)
            after = None

    def on_axis(self, ts_us: int, recorded_us: int) -> float:
        """A time as the samples' clock would have given it without jumping."""
        leeway = DAY if self._is_in_time(ts_us) else _DRIFT_US
        if self._window.imported or abs(ts_us - recorded_us - self._ahead_us) <= leeway:
            return ts_us / 1e6
        return self.from_monitor(recorded_us)

    def from_monitor(self, recorded_us: int) -> float:
        """A time of the monitor's clock on the samples' clock."""
        return min(max((recorded_us + self._ahead_us) / 1e6, 0), LATEST)

    def _is_in_time(self, ts_us: int) -> bool:
        return self._window.start <= ts_us <= self._window.end

    def _read(self, stretch: Stretch, after: Cursor | None = None) -> Iterator[Recorded]:
        row = self._incident
        span = Span(row.press, row.unwinder, stretch[0] / 1e6, stretch[1] / 1e6)
        for each in read_recorded(self._engine, span, after):
            ts_us, lag_us, _ = each.cursor
            is_backlog = each.result.status is Status.LATE and self._is_in_time(ts_us)
            if is_backlog or self._window.holds(ts_us, lag_us, 0):
                yield each

    def _stretches(self) -> list[Stretch]:
        window, c = self._window, minutes.c
        if window.imported:
            return [(window.start, window.end)]
        in_time = c.start_us.between(window.start - MINUTE + 1, window.end)
        arrived = (c.last_arrived_us >= window.arrived_start) & (
            c.first_arrived_us <= window.arrived_end + MINUTE
        )
        with self._engine.connect() as connection:
            unwinder = unwinder_id(connection, self._incident.press, self._incident.unwinder)
            query = select(c.start_us).filter_by(unwinder_id=unwinder).order_by(c.start_us)
            # Under a clock that starts from 1970, the window may span all of history.
            recent = c.last_arrived_us >= window.arrived_start - 2 * _DRIFT_US
            own = _runs(connection.scalars(query.where(in_time, recent)))
            others = _runs(connection.scalars(query.where(~in_time, arrived)))
        started = self._incident.started_recorded_us / 1e6
        found = [(started, max(first, window.start), min(last, window.end)) for first, last in own]
        for first, last in others[:_MOST_JUMPS]:
            # What runs on into the window is merely outside it, and what is all late is a backlog.
            if last < window.start - MINUTE or first > window.end + MINUTE:
                fresh = (e for e in self._read((first, last)) if e.result.status is not Status.LATE)
                found += [(each.sample.arrived, first, last) for each in islice(fresh, 1)]
        return [(first, last) for _, first, last in sorted(found)]


def _runs(starts_us: Iterable[int]) -> list[Stretch]:
    """Minutes that follow each other, joined."""
    runs: list[Stretch] = []
    for start in starts_us:
        first = runs.pop()[0] if runs and runs[-1][1] + 1 == start else start
        runs.append((first, start + MINUTE - 1))
    return runs
