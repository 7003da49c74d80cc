"""Deleting what is past its time, a little at once. Age counts from arrival, never from `ts`.

Each function returns False if it found nothing to do.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

from sqlalchemy import Connection, Engine, Row, and_, literal_column, or_, select, text

from restroll.history.claims import claimed
from restroll.history.database import writing
from restroll.history.rollups import WIDTHS_S
from restroll.history.schema import incidents, limits, minutes, presses, rollups, unwinders
from restroll.history.values import DAY, MINUTE
from restroll.history.windows import AFTER_US, BEFORE_US, Window, incidents_around

MINUTES_A_STEP, LIMITS_A_STEP = 20, 500

_MINUTE = "unwinder_id = :unwinder_id AND start_us = :start_us"
_KEEP_MINUTE = text(f"UPDATE minutes SET kept = true WHERE {_MINUTE}")
_DELETE_MINUTE = text(f"DELETE FROM minutes WHERE {_MINUTE}")
_DELETE_SAMPLES = text(
    "DELETE FROM samples WHERE unwinder_id = :unwinder_id "
    f"AND ts_us BETWEEN :start_us AND CAST(:start_us AS BIGINT) + {MINUTE - 1}"
)


def purge_samples(engine: Engine, before_us: int) -> bool:
    """Whole minutes that are rolled up. One that an incident needs is marked, and stays."""
    c = minutes.c
    old = select(minutes).filter_by(kept=False, due_us=None).where(c.last_arrived_us <= before_us)
    with claimed(engine, old.order_by(c.last_arrived_us).limit(MINUTES_A_STEP)) as (
        connection,
        due,
    ):
        by_unwinder = defaultdict(list)
        for minute in due:
            by_unwinder[minute.unwinder_id].append(minute)
        kept: list[dict[str, Any]] = []
        gone: list[dict[str, Any]] = []
        for unwinder_id, own in by_unwinder.items():
            windows = _windows_near(connection, unwinder_id, own)
            for minute in own:
                needed = any(window.touches(minute) for window in windows)
                (kept if needed else gone).append(minute._asdict())
        if kept:
            connection.execute(_KEEP_MINUTE, kept)
        if gone:
            connection.execute(_DELETE_SAMPLES, gone)
            connection.execute(_DELETE_MINUTE, gone)
        return bool(due)


def purge_rollups(engine: Engine, before_us: int) -> bool:
    """One unwinder's day, at every width."""
    c = rollups.c
    is_day = c.width_s == literal_column("86400")  # as a parameter it would miss the index
    old = select(c.unwinder_id, c.start_us).where(is_day, c.arrived_us <= before_us)
    with claimed(engine, old.order_by(c.arrived_us).limit(1)) as (connection, days):
        for day in days:
            within = c.start_us.between(day.start_us, day.start_us + DAY - 1)
            own = rollups.delete().filter_by(unwinder_id=day.unwinder_id)
            connection.execute(own.where(c.width_s.in_(WIDTHS_S), within))
        return bool(days)


def purge_limits(engine: Engine, before_us: int) -> bool:
    """Some of one press's limits. One stays while it is in force, or if it was in an incident."""
    recorded, purged = limits.c.recorded_us, presses.c.limits_purged_us
    later = select(recorded).where(limits.c.press_id == presses.c.id, recorded > purged)
    has_old = later.order_by(recorded).limit(1).scalar_subquery() <= before_us
    waiting = select(presses).where(has_old).limit(1)
    with engine.connect() as connection:
        if connection.execute(waiting).first() is None:
            return False
    with writing(engine) as connection:
        free = waiting.with_for_update(key_share=True, skip_locked=True, of=presses)
        if (press := connection.execute(free).first()) is None:
            return False
        own = limits.c.press_id == press.id
        old = select(recorded).where(own, recorded.between(press.limits_purged_us, before_us))
        times = connection.scalars(old.order_by(recorded).limit(LIMITS_A_STEP)).all()
        live = select(incidents).filter_by(press=press.name, source=None)
        found = connection.execute(live.where(_while_recording(times[0], times[-1])))
        windows = [Window.of(each) for each in found]

        def is_needed(held: tuple[int, int]) -> bool:
            return any(held[0] <= w.arrived_end and held[1] > w.arrived_start for w in windows)

        for needed, run in groupby(pairwise(times), is_needed):
            if not needed:
                starts = [start for start, _ in run]
                within = recorded.between(starts[0], starts[-1])
                connection.execute(limits.delete().where(own, within))
        done = presses.update().filter_by(id=press.id)
        connection.execute(done.values(limits_purged_us=times[-1]))
    return True


def _windows_near(connection: Connection, unwinder_id: int, own: Sequence[Row[Any]]) -> set[Window]:
    """Of the incidents that may reach into those minutes, by either clock."""
    _, press, name = connection.execute(select(unwinders).filter_by(id=unwinder_id)).one()
    starts = [each.start_us for each in own]
    around = incidents_around(connection, {press}, min(starts), max(starts) + MINUTE)
    found = [incident for incident in around if incident.unwinder == name]
    first = min(each.first_arrived_us or each.last_arrived_us for each in own) - MINUTE
    arriving = _while_recording(first, max(each.last_arrived_us for each in own))
    query = select(incidents).filter_by(press=press, unwinder=name).where(arriving)
    return {Window.of(each) for each in (*found, *connection.execute(query))}


def _while_recording(first_us: int, last_us: int) -> Any:
    """Whether an incident's window meets that stretch of the monitor's clock."""
    started, ended = incidents.c.started_recorded_us, incidents.c.ended_recorded_us
    return and_(started <= last_us + BEFORE_US, or_(ended.is_(None), ended >= first_us - AFTER_US))
