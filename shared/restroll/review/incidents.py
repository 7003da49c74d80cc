"""Finding incidents, and what people add to them: notes, a cause and the closing."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, Row, Select, func, or_, select

from restroll.errors import InputError, RestrollError
from restroll.history.database import writing
from restroll.history.records import JournalEntry
from restroll.history.rows import journal_row
from restroll.history.schema import alarm_events, incident_events, incident_notes, incidents, setups
from restroll.history.values import microseconds, storable
from restroll.messages import Document
from restroll.review.paging import Place, read_page
from restroll.times import LATEST, format_time

MOST_NOTES = 500
_c = incidents.c
_ALARMS = (
    select(incident_events.c.incident_id)
    .select_from(incident_events.join(alarm_events).outerjoin(setups))
    .where(alarm_events.c.active.is_not(None))
)


class UnknownIncident(RestrollError):
    """No incident has that id."""


class IncidentFilter(NamedTuple):
    """What is None does not filter. An incident is found if it reaches into the period."""

    start: float = 0.0
    end: float = LATEST
    press: str | None = None
    unwinder: str | None = None
    severity: str | None = None
    kind: str | None = None
    roll: str | None = None
    """A roll's id in any letter case; ``*`` stands for any text."""
    closed: bool | None = None

    def query(self) -> Select[Any]:
        named = {name: getattr(self, name) for name in ("press", "unwinder", "severity")}
        query = select(incidents).where(
            _c.started_us <= microseconds(self.end),
            or_(_c.ended_us.is_(None), _c.ended_us >= microseconds(self.start)),
            *(_c[name] == value for name, value in named.items() if value),
        )
        own = _ALARMS.where(incident_events.c.incident_id == _c.id)
        if self.kind:
            query = query.where(own.where(alarm_events.c.kind == self.kind).exists())
        if self.roll:
            pattern = "".join(f"/{each}" if each in "/%_" else each for each in self.roll)
            matches = setups.c.roll_id.ilike(pattern.replace("*", "%"), escape="/")
            query = query.where(own.where(matches).exists())
        if self.closed is not None:
            query = query.where(
                _c.closed_us.is_not(None) if self.closed else _c.closed_us.is_(None)
            )
        return query


def search(
    engine: Engine, wanted: IncidentFilter, size: int, after: Place | None = None
) -> tuple[list[Document], Place | None]:
    """The latest start first."""
    with engine.connect() as connection:
        page, more = read_page(connection, wanted.query(), (_c.started_us, _c.id), size, after)
        return summaries(connection, page), more


def find(connection: Connection, incident_id: int, *, lock: bool = False) -> Row[Any]:
    """Raises UnknownIncident."""
    query = select(incidents).filter_by(id=incident_id)
    query = query.with_for_update(key_share=True) if lock else query
    if not 0 < incident_id < 2**63 or (row := connection.execute(query).first()) is None:
        raise UnknownIncident(f"There is no incident {str(incident_id)[:20]}.")
    return row


def summaries(connection: Connection, rows: Sequence[Row[Any]]) -> list[Document]:
    """Rows of `incidents`, each with its alarm kinds and its rolls in the order they came."""
    grouped = (incident_events.c.incident_id, alarm_events.c.kind, setups.c.roll_id)
    found = connection.execute(
        _ALARMS.with_only_columns(*grouped)
        .where(incident_events.c.incident_id.in_([row.id for row in rows]))
        .group_by(*grouped)
        .order_by(func.min(alarm_events.c.recorded_us), func.min(alarm_events.c.id))
    )
    alarms = defaultdict(list)
    for incident_id, kind, roll_id in found:
        alarms[incident_id].append((kind, roll_id))
    return [_summary(row, alarms[row.id]) for row in rows]


def read_notes(connection: Connection, incident_id: int) -> list[Document]:
    """Oldest first."""
    query = select(incident_notes).filter_by(incident_id=incident_id).order_by(incident_notes.c.id)
    return list(map(_note, connection.execute(query)))


def add_note(engine: Engine, incident_id: int, text: str, user: str, now: float) -> Document:
    """A note is never changed, and can be added to a closed incident too."""
    with writing(engine) as connection:
        find(connection, incident_id, lock=True)
        count = select(func.count()).where(incident_notes.c.incident_id == incident_id)
        if connection.execute(count).scalar_one() >= MOST_NOTES:
            raise InputError(f"text: this incident has {MOST_NOTES} notes, which is the most")
        note = {"incident_id": incident_id, "recorded_us": microseconds(now)}
        note_text = {"user": storable(user), "text": storable(text)}
        statement = incident_notes.insert().returning(incident_notes)
        return _note(connection.execute(statement, note | note_text).one())


def conclude(
    engine: Engine, incident_id: int, cause: str | None, user: str, now: float, *, close: bool
) -> Document:
    """Set the cause, close the incident, or both. The journal keeps what was said before."""
    with writing(engine) as connection:
        row = find(connection, incident_id, lock=True)
        if not (cause := storable(cause) if cause else row.cause):
            raise InputError("cause: say what caused the incident")
        changes: dict[str, Any] = {"cause": cause}
        if close and row.closed_us is None:
            changes |= {"closed_us": microseconds(now), "closed_by": storable(user)}
            _enter(connection, row, "closed", f"Incident {row.id} is closed.", user, cause, now)
        elif cause != row.cause:
            text = f"Incident {row.id} has a new cause."
            _enter(connection, row, "cause_set", text, user, cause, now)
        update = incidents.update().filter_by(id=incident_id).returning(incidents)
        return summaries(connection, [connection.execute(update, changes).one()])[0]


def _enter(
    connection: Connection, row: Row[Any], action: str, text: str, user: str, why: str, now: float
) -> None:
    ts = min(max(now + (row.started_us - row.started_recorded_us) / 1e6, 0), LATEST)
    what = (row.press, row.unwinder, "incident", action, text)
    entry = journal_row(JournalEntry(ts, now, *what, user=user, comment=why))
    event_id = connection.scalar(alarm_events.insert().returning(alarm_events.c.id), entry)
    connection.execute(incident_events.insert(), {"incident_id": row.id, "event_id": event_id})


def _summary(row: Row[Any], alarms: list[tuple[str, str | None]]) -> Document:
    rolls = list(dict.fromkeys(roll_id for _, roll_id in alarms if roll_id))
    ended = row.ended_us
    return {
        "id": row.id,
        "press": row.press,
        "unwinder": row.unwinder,
        "started": _time(row.started_us),
        "ended": _time(ended),
        "duration_s": None if ended is None else round((ended - row.started_us) / 1e6, 3),
        "severity": row.severity,
        "peak_vibration_mm": row.peak_vibration_mm,
        "kinds": list(dict.fromkeys(kind for kind, _ in alarms)),
        "active_kinds": row.active_kinds.split(),
        "roll_id": rolls[0] if rolls else None,
        "roll_ids": rolls,
        "status": "open" if row.closed_us is None else "closed",
        "cause": row.cause,
        "closed": _time(row.closed_us),
        "closed_by": row.closed_by,
        "source": row.source,
    }


def _note(row: Row[Any]) -> Document:
    return {"id": row.id, "ts": _time(row.recorded_us), "user": row.user, "text": row.text}


def _time(us: int | None) -> str | None:
    return None if us is None else format_time(us / 1e6)
