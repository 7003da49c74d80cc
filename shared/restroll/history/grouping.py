"""Putting each new journal entry into its incident. "Within a minute" is by the monitor's clock."""

from typing import Any

from sqlalchemy import Connection, Row, Select, or_, select

from restroll.alarms import MONITORS, Action, State
from restroll.history.database import insert
from restroll.history.records import JournalEntry
from restroll.history.schema import alarm_events, incident_events, incidents
from restroll.history.values import MINUTE
from restroll.messages import Severity

QUIET_US = MINUTE
_SEVERITIES = {severity.label: severity for severity in Severity}
_NEWS = (Action.RAISED, Action.WORSENED)
_BY_CONDITION = (*_NEWS, Action.UPDATED, Action.RELEASED)


def is_of_unwinder(entry: JournalEntry) -> bool:
    """Only an unwinder's alarms make incidents."""
    return entry.press != MONITORS and entry.active is not None


def place(connection: Connection, entry: Row[Any]) -> int | None:
    """File a row of the journal. Returns the incident that it opened or took up again, if any."""
    near = _incidents_near(connection, entry)
    holders = [each for each in near if entry.kind in each.active_kinds.split()]
    # A spool that drains late brings an older episode of an alarm that is active again by now.
    begun = [each for each in holders if each.started_recorded_us <= entry.recorded_us]
    if entry.action != Action.RAISED:
        begun = begun or holders
    for incident in begun:
        if incident.closed_us is None or entry.action not in _NEWS:
            _join(connection, incident, entry)
    if any(each.closed_us is None or entry.action not in _NEWS for each in begun):
        return None
    if not (entry.active and entry.action in _BY_CONDITION):
        _follow_up(connection, entry)
        return None
    serious = _severity(entry) >= Severity.WARNING and entry.state != State.SUPPRESSED
    fitting = [
        each
        for each in near
        if each.closed_us is None
        and each.started_recorded_us - QUIET_US <= entry.recorded_us
        and (serious or each.ended_us is None)
    ]
    if not fitting and not serious:
        return None
    incident = fitting[-1] if fitting else _open(connection, entry)
    _catch_up(connection, _join(connection, incident, entry), entry)
    return None if fitting and incident.ended_us is None else int(incident.id)


def _incidents_near(connection: Connection, entry: Row[Any]) -> list[Row[Any]]:
    ended = incidents.c.ended_recorded_us
    query = (
        select(incidents)
        .filter_by(press=entry.press, unwinder=entry.unwinder, source=entry.source)
        .where(or_(ended.is_(None), ended >= entry.recorded_us - QUIET_US))
    )
    return sorted(connection.execute(query), key=lambda each: each.id)


def _open(connection: Connection, entry: Row[Any]) -> Row[Any]:
    row = {name: getattr(entry, name) for name in ("press", "unwinder", "severity", "source")}
    row |= {"started_us": entry.ts_us, "started_recorded_us": entry.recorded_us}
    return connection.execute(incidents.insert().returning(incidents), row).one()


def _join(connection: Connection, incident: Row[Any], entry: Row[Any]) -> Row[Any]:
    _link(connection, incident.id, entry)
    kinds = set(incident.active_kinds.split())
    (kinds.add if entry.active else kinds.discard)(entry.kind)
    changes: dict[str, Any] = {
        "active_kinds": " ".join(sorted(kinds)),
        "severity": max(_severity(incident), _severity(entry)).label,
        "ended_us": None,
        "ended_recorded_us": None,
    }
    if entry.action == Action.RAISED and entry.recorded_us < incident.started_recorded_us:
        changes |= {"started_us": entry.ts_us, "started_recorded_us": entry.recorded_us}
    if not kinds:
        changes |= _end(connection, incident, entry)
    update = incidents.update().filter_by(id=incident.id).returning(incidents)
    return connection.execute(update, changes).one()


def _end(connection: Connection, incident: Row[Any], entry: Row[Any]) -> dict[str, int]:
    """The last alarm to clear ends it, in whatever order the entries were written."""
    last = connection.execute(
        select(alarm_events.c.ts_us, alarm_events.c.recorded_us)
        .join(incident_events)
        .where(incident_events.c.incident_id == incident.id)
        .where(or_(alarm_events.c.action == Action.CLEARED.value, alarm_events.c.id == entry.id))
        .order_by(alarm_events.c.recorded_us.desc())
        .limit(1)
    ).one()
    lasted = max(last.recorded_us - incident.started_recorded_us, 0)
    set_back = last.ts_us < incident.started_us
    return {
        "ended_us": incident.started_us + lasted if set_back else last.ts_us,
        "ended_recorded_us": incident.started_recorded_us + lasted,
    }


def _follow_up(connection: Connection, entry: Row[Any]) -> None:
    """What people do about an alarm that has cleared belongs where that alarm does."""
    c = alarm_events.c
    before = connection.execute(
        _same_alarm(entry)
        .where(c.recorded_us <= entry.recorded_us)
        .order_by(c.recorded_us.desc(), c.id.desc())
        .limit(1)
    ).first()
    if entry.action == Action.CLEARED or before is None or before.state == State.NORMAL:
        return
    for incident_id in _incidents_of(connection, before):
        _link(connection, incident_id, entry)


def _catch_up(connection: Connection, incident: Row[Any], entry: Row[Any]) -> None:
    """Take in the rest of the episode, if another monitor has written it first."""
    c = alarm_events.c
    query = _same_alarm(entry).where(c.recorded_us > entry.recorded_us)
    for later in connection.execute(query.order_by(c.recorded_us, c.id).limit(1000)).all():
        # One that is filed already only looks later, because the monitor's clock was set back.
        if later.action == Action.RAISED or _incidents_of(connection, later):
            return
        incident = _join(connection, incident, later)
        if not later.active:
            return


def _same_alarm(entry: Row[Any]) -> Select[Any]:
    names = {name: getattr(entry, name) for name in ("press", "unwinder", "kind", "source")}
    return select(alarm_events).filter_by(**names).where(alarm_events.c.id != entry.id)


def _incidents_of(connection: Connection, entry: Row[Any]) -> list[int]:
    query = select(incident_events.c.incident_id).filter_by(event_id=entry.id)
    return list(connection.scalars(query))


def _link(connection: Connection, incident_id: int, entry: Row[Any]) -> None:
    statement = insert(connection, incident_events).on_conflict_do_nothing()
    connection.execute(statement, {"incident_id": incident_id, "event_id": entry.id})


def _severity(row: Row[Any]) -> Severity:
    return _SEVERITIES.get(row.severity, Severity.NONE)
