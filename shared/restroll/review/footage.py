"""An incident's samples, from two minutes before it until one minute after it."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Engine, Row, select

from restroll.history.samples import Cursor, Span, unwinder_id
from restroll.history.schema import minutes
from restroll.history.values import MINUTE
from restroll.history.windows import AFTER_US, Window
from restroll.messages import Status
from restroll.review.recorded import Recorded, read_recorded
from restroll.times import LATEST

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
        stretches, window = self._stretches(), self._window
        while after and stretches and not stretches[0][0] <= after.ts_us <= stretches[0][1]:
            del stretches[0]
        for first, last in stretches:
            span = Span(self._incident.press, self._incident.unwinder, first / 1e6, last / 1e6)
            for each in read_recorded(self._engine, span, after):
                ts_us, lag_us, _ = each.cursor
                # A late sample says nothing by its arrival.
                is_late = each.result.status is Status.LATE
                if window.start <= ts_us <= window.end if is_late else self._holds(ts_us, lag_us):
                    yield each
            after = None

    def on_axis(self, ts_us: int, recorded_us: int) -> float:
        """A time as the samples' clock would have given it without jumping."""
        expected = recorded_us + self._ahead_us
        has_jumped = not self._window.imported and abs(ts_us - expected) > _DRIFT_US
        return self.from_monitor(recorded_us) if has_jumped else ts_us / 1e6

    def from_monitor(self, recorded_us: int) -> float:
        """A time of the monitor's clock on the samples' clock."""
        return min(max((recorded_us + self._ahead_us) / 1e6, 0), LATEST)

    def _holds(self, ts_us: int, lag_us: int) -> bool:
        return self._window.holds(ts_us, lag_us, 0)

    def _stretches(self) -> list[tuple[int, int]]:
        window, c = self._window, minutes.c
        own = (max(window.start, 0), min(window.end, round(LATEST * 1e6)))
        if window.imported:
            return [own]
        with self._engine.connect() as connection:
            unwinder = unwinder_id(connection, self._incident.press, self._incident.unwinder)
            found = connection.execute(
                select(c.start_us, c.first_arrived_us)
                .where(c.unwinder_id == unwinder, ~c.start_us.between(own[0] - MINUTE + 1, own[1]))
                .where(c.last_arrived_us >= window.arrived_start)
                .where(c.first_arrived_us <= window.arrived_end + MINUTE)
                .order_by(c.start_us)
            ).all()
        runs: list[list[int]] = []
        for start_us, arrived_us in found:
            if runs and start_us <= runs[-1][2] + 1:
                runs[-1][2] = start_us + MINUTE - 1
            else:
                runs.append([arrived_us, start_us, start_us + MINUTE - 1])
        # What runs on into the window is merely outside it, as when a backlog comes all at once.
        apart = [run for run in runs if run[2] < own[0] - MINUTE or run[1] > own[1] + MINUTE]
        whole = [*apart[:_MOST_JUMPS], [self._incident.started_recorded_us, *own]]
        return [(first, last) for _, first, last in sorted(whole)]
