"""Putting each new journal entry into its incident. "Within a minute" is by the monitor's clock."""

from typing import Any

from sqlalchemy import Connection, Row, bindparam, or_, select

from restroll.alarms import MONITORS, Action, State
from restroll.history.database import insert_new
from restroll.history.records import JournalEntry
from restroll.history.schema import alarm_events, incident_events, incidents
from restroll.history.values import MINUTE
from restroll.messages import Severity

QUIET_US = MINUTE
_SEVERITIES = {severity.label: severity for severity in Severity}
_NEWS = (Action.RAISED, Action.WORSENED)
_BY_CONDITION = (*_NEWS, Action.UPDATED, Action.RELEASED)

# Built once: making a statement costs several times as much as running it, under the interpreter
# lock that alarms wait for. Their parameters are named after the columns of the entry.
_e, _i = alarm_events.c, incidents.c
_NEAR = select(incidents).where(
    _i.press == bindparam("press"),
    _i.unwinder == bindparam("unwinder"),
    _i.source.is_not_distinct_from(bindparam("source")),
    or_(_i.ended_recorded_us.is_(None), _i.ended_recorded_us >= bindparam("since_us")),
)
_OPEN = incidents.insert().returning(incidents)
_CHANGE = incidents.update().where(_i.id == bindparam("incident")).returning(incidents)
_LAST_TO_CLEAR = (
    select(_e.ts_us, _e.recorded_us)
    .join(incident_events)
    .where(incident_events.c.incident_id == bindparam("incident"))
    .where(or_(_e.action == Action.CLEARED.value, _e.id == bindparam("id")))
    .order_by(_e.recorded_us.desc())
    .limit(1)
)
_SAME_ALARM = select(alarm_events).where(
    *(_e[name] == bindparam(name) for name in ("press", "unwinder", "kind")),
    _e.source.is_not_distinct_from(bindparam("source")),
    _e.id != bindparam("id"),
)
_BEFORE = (
    _SAME_ALARM.where(_e.recorded_us <= bindparam("recorded_us"))
    .order_by(_e.recorded_us.desc(), _e.id.desc())
    .limit(1)
)
_AFTER = (
    _SAME_ALARM.where(_e.recorded_us > bindparam("recorded_us"))
    .order_by(_e.recorded_us, _e.id)
    .limit(1000)
)
_FILED_IN = select(incident_events.c.incident_id).filter_by(event_id=bindparam("id"))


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
    values = entry._asdict() | {"since_us": entry.recorded_us - QUIET_US}
    return sorted(connection.execute(_NEAR, values), key=lambda each: each.id)


def _open(connection: Connection, entry: Row[Any]) -> Row[Any]:
    row = {name: getattr(entry, name) for name in ("press", "unwinder", "severity", "source")}
    row |= {"started_us": entry.ts_us, "started_recorded_us": entry.recorded_us}
    return connection.execute(_OPEN, row).one()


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
    return connection.execute(_CHANGE, changes | {"incident": incident.id}).one()


def _end(connection: Connection, incident: Row[Any], entry: Row[Any]) -> dict[str, int]:
    """The last alarm to clear ends it, in whatever order the entries were written."""
    last = connection.execute(_LAST_TO_CLEAR, {"incident": incident.id, "id": entry.id}).one()
    lasted = max(last.recorded_us - incident.started_recorded_us, 0)
    set_back = last.ts_us < incident.started_us
    return {
        "ended_us": incident.started_us + lasted if set_back else last.ts_us,
        "ended_recorded_us": incident.started_recorded_us + lasted,
    }


def _follow_up(connection: Connection, entry: Row[Any]) -> None:
    """What people do about an alarm that has cleared belongs where that alarm does."""
    before = connection.execute(_BEFORE, entry._asdict()).first()
    if entry.action == Action.CLEARED or before is None or before.state == State.NORMAL:
        return
    for incident_id in _incidents_of(connection, before):
        _link(connection, incident_id, entry)


def _catch_up(connection: Connection, incident: Row[Any], entry: Row[Any]) -> None:
    """Take in the rest of the episode, if another monitor has written it first."""
    for later in connection.execute(_AFTER, entry._asdict()).all():
        # One that is filed already only looks later, because the monitor's clock was set back.
        if later.action == Action.RAISED or _incidents_of(connection, later):
            return
        incident = _join(connection, incident, later)
        if not later.active:
            return


def _incidents_of(connection: Connection, entry: Row[Any]) -> list[int]:
    return list(connection.scalars(_FILED_IN, {"id": entry.id}))


def _link(connection: Connection, incident_id: int, entry: Row[Any]) -> None:
    statement = insert_new(connection.dialect.name, incident_events)
    connection.execute(statement, {"incident_id": incident_id, "event_id": entry.id})


def _severity(row: Row[Any]) -> Severity:
    return _SEVERITIES.get(row.severity, Severity.NONE)
