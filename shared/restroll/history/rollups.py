"""Minimum, mean and maximum for each minute, ten minutes, hour and day. The database does the sums.

A rollup is worked out afresh from the level below, so doing it twice changes nothing.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from sqlalchemy import Connection, Engine, Row, select, text

from restroll.history.claims import claimed
from restroll.history.records import pack_flags
from restroll.history.schema import QUANTITIES, minutes, rollups
from restroll.history.values import MINUTE, SECOND
from restroll.messages import AlarmKind, Status

WIDTHS_S = (60, 600, 3600, 86_400)
SAMPLES_A_STEP, MOST_MINUTES = 20_000, 100

# A broken sensor's numbers stay out: PostgreSQL refuses a sum or product that leaves the range.
_TURNS = "CASE WHEN abs(rpm) < 1e-9 THEN 0 WHEN abs(rpm) < 1e9 THEN abs(rpm) END"
_ASSESSED = "natural_frequency_hz BETWEEN 1e-9 AND 1e9"
_EXPRESSIONS = {name: f"CASE WHEN abs({name}) < 1e9 THEN {name} END" for name in QUANTITIES} | {
    "web_speed_m_s": f"CASE WHEN {_ASSESSED} AND diameter_mm BETWEEN 1 AND 1e9 "
    f"THEN {_TURNS} * diameter_mm * {math.pi / 60e3} END",
    "frequency_ratio": f"CASE WHEN {_ASSESSED} THEN {_TURNS} / 60 / natural_frequency_hz END",
    "speed_limit_m_s": "CAST(speed_limit_mm_s AS DOUBLE PRECISION) / 1000",
}


def _any_of(column: str) -> str:
    """The alarm bits that any row has. SQLite has no aggregate for that."""
    bits = (pack_flags(Status.RUNNING, (kind,)) for kind in AlarmKind)
    return " | ".join(f"max({column} & {bit})" for bit in bits)


FIGURES = tuple(rollups.c.keys()[4:])
"""`samples`, `alarms`, then the minimum, maximum, sum and count of each quantity."""
FIGURES_OF_SAMPLES = ", ".join(
    ["count(*)", f"coalesce({_any_of('flags')}, 0)"]
    + [f"min({name}), max({name}), sum({name}), count({name})" for name in QUANTITIES]
)
FIGURES_OF_ROLLUPS = ", ".join(
    ["sum(samples)", _any_of("alarms")]
    + [f"min({q}_min), max({q}_max), sum({q}_sum), sum({q}_count)" for q in QUANTITIES]
)
# The limit keeps the subquery apart; merged, each expression would be worked out four times.
SAMPLES_BETWEEN = f"""(
    SELECT ts_us, flags, {", ".join(f"{sql} AS {name}" for name, sql in _EXPRESSIONS.items())}
    FROM samples WHERE unwinder_id = :unwinder AND ts_us BETWEEN :start AND :end LIMIT {2**62}
) AS readings"""


def _either(column: str, new_wins: str) -> str:
    old, new = f"rollups.{column}", f"excluded.{column}"
    return f"{column} = CASE WHEN {old} IS NULL OR {new_wins} THEN {new} ELSE {old} END"


def _merged(column: str) -> str:
    """Samples may come for a minute whose earlier ones are purged. Its extremes must stay."""
    if column == "alarms":
        return "alarms = rollups.alarms | excluded.alarms"
    judge = column.replace("_sum", "_count")
    return _either(column, f"excluded.{judge} {'<' if '_min' in column else '>'} rollups.{judge}")


_COLUMNS = ("arrived_us", *FIGURES)
_INTO = f"INSERT INTO rollups ({', '.join(rollups.c.keys())})"
_OR_UPDATE = "ON CONFLICT (width_s, unwinder_id, start_us) DO UPDATE SET"
_FROM_SAMPLES = text(f"""{_INTO}
SELECT 60, :unwinder, CAST(:at AS BIGINT), CAST(:arrived AS BIGINT), {FIGURES_OF_SAMPLES}
FROM {SAMPLES_BETWEEN} WHERE true
{_OR_UPDATE} {", ".join(map(_merged, _COLUMNS))}""")
_FROM_ROLLUPS = text(f"""{_INTO}
SELECT :width, unwinder_id, CAST(:at AS BIGINT), max(arrived_us), {FIGURES_OF_ROLLUPS} FROM rollups
WHERE width_s = :finer AND unwinder_id = :unwinder AND start_us BETWEEN :start AND :end
GROUP BY unwinder_id
{_OR_UPDATE} {", ".join(f"{name} = excluded.{name}" for name in _COLUMNS)}""")
_COUNTED = text(
    "SELECT samples FROM rollups WHERE width_s = 60 AND unwinder_id = :unwinder AND start_us = :at"
)


class RollingUp:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._minutes = 4  # in a step; it follows the sample rate

    def step(self, now_us: int) -> bool:
        """Roll up some of the minutes that are due. False if there were none."""
        c = minutes.c
        query = select(minutes).where(c.due_us <= now_us).order_by(c.due_us).limit(self._minutes)
        with claimed(self._engine, query) as (connection, due):
            if not due:
                return False
            samples = _roll_up(connection, due)
        fitting = SAMPLES_A_STEP // samples
        self._minutes = max(1, min(fitting, 2 * self._minutes, MOST_MINUTES))
        return True


def _roll_up(connection: Connection, due: Sequence[Row[Any]]) -> int:
    """Returns the number of samples in the last of those minutes."""
    keys = [(each.unwinder_id, each.start_us) for each in due]
    connection.execute(
        _FROM_SAMPLES,
        [_stretch(m.unwinder_id, m.start_us, MINUTE) | {"arrived": m.last_arrived_us} for m in due],
    )
    for finer, width_s in pairwise(WIDTHS_S):
        width = width_s * SECOND
        starts = {(unwinder, start - start % width) for unwinder, start in keys}
        levels = {"width": width_s, "finer": finer}
        connection.execute(_FROM_ROLLUPS, [_stretch(*each, width) | levels for each in starts])
    # Spelt out, since SQLite scans the whole table for a list of pairs.
    these = " OR ".join(f"unwinder_id = {unwinder} AND start_us = {at}" for unwinder, at in keys)
    connection.exec_driver_sql(f"UPDATE minutes SET due_us = NULL WHERE {these}")
    counted = connection.execute(_COUNTED, _stretch(*keys[-1], MINUTE)).scalar()
    return counted or 1


def _stretch(unwinder: int, start_us: int, width_us: int) -> dict[str, int]:
    return {"unwinder": unwinder, "at": start_us, "start": start_us, "end": start_us + width_us - 1}
