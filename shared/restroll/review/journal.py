"""Reading the journal: who did what and when."""

from collections.abc import Iterator
from itertools import chain
from operator import eq
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Engine, Row, Select, and_, case, func, select

from restroll.alarms import MONITORS
from restroll.history.records import JournalEntry
from restroll.history.schema import alarm_events, incident_events, setups
from restroll.history.values import microseconds
from restroll.messages import Document
from restroll.review.paging import Place, read_page, read_pages
from restroll.review.performance import STANDING, UNANSWERED
from restroll.times import LATEST, format_time

FIELDS = (
    "id", "recorded", "ts", "press", "unwinder", "monitor", "kind", "action", "state", "active",
    "severity", "message", "user", "comment", "roll_id", "incident_id", "source",
)  # fmt: skip
_c = alarm_events.c
_KEY = (_c.recorded_us, _c.id)
_INCIDENT = select(func.min(incident_events.c.incident_id)).filter_by(event_id=_c.id)
ENTRIES = select(
    alarm_events,
    setups.c.roll_id,
    _INCIDENT.correlate(alarm_events).scalar_subquery().label("incident_id"),
).outerjoin_from(alarm_events, setups)
"""The rows that `entry_document` takes."""


class JournalFilter(NamedTuple):
    """What is None does not filter. The period is on the monitor's clock."""

    start: float = 0.0
    end: float = LATEST
    press: str | None = None
    unwinder: str | None = None
    kind: str | None = None
    action: str | None = None
    severity: str | None = None
    user: str | None = None

    def query(self) -> Select[Any]:
        given = ((name, getattr(self, name)) for name in self._fields[2:])
        return ENTRIES.where(
            _c.recorded_us.between(microseconds(self.start), microseconds(self.end)),
            *(_c[name] == value for name, value in given if value),
        )


def journal_page(
    engine: Engine, wanted: JournalFilter, size: int, after: Place | None = None
) -> tuple[list[Document], Place | None]:
    """Newest first."""
    with engine.connect() as connection:
        page, more = read_page(connection, wanted.query(), _KEY, size, after)
    return list(map(entry_document, page)), more


def journal_pages(engine: Engine, wanted: JournalFilter) -> Iterator[list[Document]]:
    """All that matches, newest first."""
    return (list(map(entry_document, page)) for page in read_pages(engine, wanted.query(), _KEY))


def entry_document(row: Row[Any]) -> Document:
    """With the keys of FIELDS."""
    of_monitor = row.press == MONITORS
    values = row._asdict() | {
        "recorded": format_time(row.recorded_us / 1e6),
        "ts": format_time(row.ts_us / 1e6),
        "press": None if of_monitor else row.press or None,
        "unwinder": None if of_monitor else row.unwinder or None,
        "monitor": row.unwinder if of_monitor else None,
    }
    return {name: values[name] for name in FIELDS}


def alarm_entries(engine: Engine, wanted: JournalFilter) -> Iterator[JournalEntry]:
    """The live alarms' entries of a period, oldest first.

    Before them come those of each alarm that was standing or unanswered when the period began.
    """
    start_us, names = microseconds(wanted.start), (_c.press, _c.unwinder, _c.kind)
    places = (("press", wanted.press), ("unwinder", wanted.unwinder))
    live: list[ColumnElement[bool]] = [_c.source.is_(None), _c.state.is_not(None)]
    live += [_c[name] == value for name, value in places if value]
    calm = case((_c.state.in_([s.value for s in {*STANDING, *UNANSWERED}]), -1), else_=_KEY[0])
    pending = (
        select(*names, func.max(calm).label("calm_us"))
        .where(*live, _c.recorded_us < start_us)
        .group_by(*names)
        .having(func.max(calm) < func.max(_c.recorded_us))
    )
    with engine.connect() as connection:
        earlier = [
            and_(*map(eq, names, row), _c.recorded_us.between(row.calm_us + 1, start_us - 1))
            for row in connection.execute(pending)
        ]
    for part in (*earlier, _c.recorded_us.between(start_us, microseconds(wanted.end))):
        query = select(alarm_events).where(*live, part)
        for row in chain.from_iterable(read_pages(engine, query, _KEY, newest_first=False)):
            what = (row.press, row.unwinder, row.kind, row.action, row.message, row.active)
            yield JournalEntry(row.ts_us / 1e6, row.recorded_us / 1e6, *what, row.state)
