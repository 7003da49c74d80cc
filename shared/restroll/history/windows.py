"""Which samples belong to an incident, and its peak vibration among them.

The samples' clock may jump, so a live incident goes by arrival. Samples that came late say
nothing by their arrival, nor do those of an imported log: these go by their own time.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from sqlalchemy import Connection, Row, bindparam, or_, select, text

from restroll.history.records import SampleRow, unpack_flags
from restroll.history.schema import incidents
from restroll.history.values import FOR_EVER, MINUTE
from restroll.messages import Status

BEFORE_US = 2 * MINUTE
AFTER_US = MINUTE
_TRANSIT_US = 10 * MINUTE  # the longest that a sample is under way without being marked late

_BY_OWN_TIME = text("""
SELECT ts_us, lag_us, vibration_mm, flags FROM samples
WHERE unwinder_id = :unwinder AND ts_us BETWEEN :start AND :end AND vibration_mm > :known
""")
_BY_ARRIVAL = text(f"""
SELECT ts_us, lag_us, vibration_mm, flags FROM minutes m CROSS JOIN samples s
WHERE m.kept = false AND m.last_arrived_us >= :arrived_start AND m.unwinder_id + 0 = :unwinder
    AND m.first_arrived_us - {MINUTE} <= :arrived_end
    AND s.unwinder_id = m.unwinder_id AND ts_us BETWEEN start_us AND start_us + {MINUTE - 1}
    AND ts_us NOT BETWEEN :start AND :end AND vibration_mm > :known
""")
_PEAK = incidents.c.peak_vibration_mm
_RAISE_PEAK = (
    incidents.update()
    .where(incidents.c.id == bindparam("incident"), or_(_PEAK.is_(None), bindparam("peak") > _PEAK))
    .values(peak_vibration_mm=bindparam("peak"))
)


class Window(NamedTuple):
    """From two minutes before an incident until one minute after it, on both clocks."""

    start: int
    end: int
    arrived_start: int
    arrived_end: int
    imported: bool

    @classmethod
    def of(cls, incident: Row[Any]) -> Self:
        started, recorded = incident.started_us, incident.started_recorded_us
        ended = incident.ended_recorded_us
        after = (FOR_EVER if ended is None else ended - recorded) + AFTER_US
        imported = incident.source is not None
        return cls(
            started - BEFORE_US, started + after, recorded - BEFORE_US, recorded + after, imported
        )

    def holds(self, ts_us: int, lag_us: int, flags: int) -> bool:
        in_time = self.start <= ts_us <= self.end
        if self.imported or is_late(flags):
            return in_time
        slack = _TRANSIT_US if in_time else 0
        return self.arrived_start - slack <= ts_us + lag_us <= self.arrived_end + slack

    def touches(self, minute: Row[Any]) -> bool:
        """Whether a row of `minutes` may hold one of its samples."""
        if self.start - MINUTE < minute.start_us <= self.end:
            return True
        if self.imported or minute.first_arrived_us is None:
            return False
        first, last = minute.first_arrived_us - MINUTE, minute.last_arrived_us
        return bool(first <= self.arrived_end and last >= self.arrived_start)


def is_late(flags: int) -> bool:
    return unpack_flags(flags)[0] is Status.LATE


def recent_incidents(connection: Connection, arrived_us: int) -> list[Row[Any]]:
    """The live incidents that a sample can belong to if it arrived then or later, on time."""
    ended = incidents.c.ended_recorded_us
    recent = or_(ended.is_(None), ended >= arrived_us - AFTER_US - _TRANSIT_US)
    return list(connection.execute(select(incidents).where(recent, incidents.c.source.is_(None))))


def incidents_around(
    connection: Connection, presses: set[str], start_us: int, end_us: int
) -> list[Row[Any]]:
    """These presses' incidents whose windows reach into a stretch of the samples' clock."""
    c = incidents.c
    end = c.started_us + c.ended_recorded_us - c.started_recorded_us
    query = select(incidents).where(c.press.in_(presses))
    reaches = or_(c.ended_recorded_us.is_(None), end >= start_us - AFTER_US)
    return list(connection.execute(query.where(c.started_us <= end_us + BEFORE_US, reaches)))


def take_peak_from_rows(connection: Connection, incident: Row[Any], rows: list[SampleRow]) -> None:
    known = _known(incident)
    if higher := [(row[0], row[2], row[5], row[9]) for row in rows if (row[5] or 0) > known]:
        _raise_peak(connection, incident, higher)


def take_peak_from_stored(
    connection: Connection, incident: Row[Any], unwinder_id: int, since_us: int
) -> None:
    """Look through the window from two minutes before `since_us`, on the monitor's clock."""
    window = Window.of(incident)
    skipped = since_us - incident.started_recorded_us
    rest = window._replace(
        start=window.start + skipped, arrived_start=window.arrived_start + skipped
    )
    values = {**rest._asdict(), "unwinder": unwinder_id, "known": _known(incident)}
    queries = [_BY_OWN_TIME] if window.imported else [_BY_OWN_TIME, _BY_ARRIVAL]
    _raise_peak(connection, incident, (r for q in queries for r in connection.execute(q, values)))


def _known(incident: Row[Any]) -> float:
    peak: float | None = incident.peak_vibration_mm
    return -1e-9 if peak is None else peak


def _raise_peak(connection: Connection, incident: Row[Any], candidates: Iterable[Any]) -> None:
    holds = Window.of(incident).holds
    peak = max(
        (
            vibration
            for ts_us, lag_us, vibration, flags in candidates
            if vibration is not None and vibration < float("inf") and holds(ts_us, lag_us, flags)
        ),
        default=None,
    )
    if peak is not None:
        connection.execute(_RAISE_PEAK, {"incident": incident.id, "peak": peak})
