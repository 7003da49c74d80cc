"""Any range of an unwinder's history, thinned for a chart so that no peak vanishes.

The middle of a range comes from the coarsest rollups that fit a bucket and its ends from finer
ones, so the work follows the number of points and not the number of samples.
"""

from itertools import chain, count
from typing import Any

from sqlalchemy import Connection, Engine, TextClause, text

from restroll.history.buckets import Buckets
from restroll.history.database import snapshot
from restroll.history.rollups import (
    FIGURES,
    FIGURES_OF_ROLLUPS,
    FIGURES_OF_SAMPLES,
    SAMPLES_BETWEEN,
    WIDTHS_S,
)
from restroll.history.samples import Span, unwinder_id
from restroll.history.values import DAY, MINUTE, SECOND, microseconds
from restroll.messages import Document

MOST_SAMPLES = 40_000  # that are read one by one; with more, a bucket is a minute at least

_FINE_MS = (1, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 30_000)
_COARSE_MINUTES = (1, 2, 3, 5, 10, 20, 30, 60, 120, 180, 360, 720)

_SAMPLES = "samples WHERE unwinder_id = :unwinder AND ts_us BETWEEN :start AND :end"
_ROLLUPS = """rollups
WHERE width_s = :level AND unwinder_id = :unwinder AND start_us BETWEEN :start AND :end"""
_MINUTES_MET = f"""rollups WHERE width_s = 60 AND unwinder_id = :unwinder
AND start_us BETWEEN CAST(:start AS BIGINT) - {MINUTE - 1} AND :end"""
_EXTENT = text(f"""SELECT (SELECT min(ts_us) FROM {_SAMPLES}), (SELECT max(ts_us) FROM {_SAMPLES}),
(SELECT min(start_us) FROM {_MINUTES_MET}), (SELECT max(start_us) FROM {_MINUTES_MET})""")
_TOO_MANY = text(f"SELECT 1 FROM {_SAMPLES} ORDER BY ts_us LIMIT 1 OFFSET {MOST_SAMPLES}")
_OF_SAMPLES = text(
    f"SELECT min(ts_us), {FIGURES_OF_SAMPLES} FROM {SAMPLES_BETWEEN} GROUP BY ts_us / :width"
)
_OF_ROLLUPS = text(
    f"SELECT min(start_us), {FIGURES_OF_ROLLUPS} FROM {_ROLLUPS} GROUP BY start_us / :width"
)
_PURGED = text(f"""SELECT start_us, {", ".join(FIGURES)} FROM {_MINUTES_MET} AND NOT EXISTS (
    SELECT 1 FROM minutes m WHERE m.unwinder_id = :unwinder AND m.start_us = rollups.start_us
)""")
# The additions lead to the short index of what is due, and not through a month of minutes.
_DUE = text("""SELECT start_us FROM minutes WHERE due_us IS NOT NULL
AND unwinder_id + 0 = :unwinder AND start_us + 0 BETWEEN :start AND :end""")


def read_trend(engine: Engine, span: Span, points: int) -> Document:
    """At most `points` buckets of `width_s`, as arrays: see `Buckets.columns`."""
    start, end = microseconds(span.start), microseconds(span.end)
    with snapshot(engine) as connection:
        if connection.dialect.name != "sqlite":
            connection.exec_driver_sql("SET LOCAL jit = off")  # compiling outlasts the query
        reader = _Reader(connection, unwinder_id(connection, span.press, span.unwinder))
        buckets = reader.read(start, end, points)
    return {"width_s": buckets.width_us / 1e6, **buckets.columns()}


class _Reader:
    """Each stretch includes its `end`."""

    def __init__(self, connection: Connection, unwinder: int | None) -> None:
        self._connection, self._unwinder = connection, unwinder
        self._buckets = Buckets(SECOND)

    def read(self, start: int, end: int, points: int) -> Buckets:
        ((*of_samples, first_minute, last_minute),) = self._rows(_EXTENT, start, end)
        of_minutes = [] if first_minute is None else [first_minute, last_minute + MINUTE - 1]
        if not (known := [each for each in (*of_samples, *of_minutes) if each is not None]):
            return self._buckets
        start, end = max(start, min(known)), min(end, max(known))
        width = _width(start, end, points)
        if width < MINUTE and self._rows(_TOO_MANY, start, end):
            width = MINUTE
        self._buckets = Buckets(width)
        self._cover(start, end, [each for each in WIDTHS_S if width % (each * SECOND) == 0])
        return self._buckets

    def _cover(self, start: int, end: int, levels: list[int]) -> None:
        if start > end:
            return
        if not levels:
            self._add_samples(start, end)
            return
        *finer, level = levels
        size = level * SECOND
        first, after = start + -start % size, end + 1 - (end + 1) % size
        if first >= after:
            self._cover(start, end, finer)
            return
        self._cover(start, first - 1, finer)
        self._add_rollups(first, after - 1, level)
        self._cover(after, end, finer)

    def _add_samples(self, start: int, end: int) -> None:
        for row in self._rows(_OF_SAMPLES, start, end):
            self._buckets.add(row[0], row[1:])
        for row in self._rows(_PURGED, start, end):
            self._buckets.add_wide(max(row[0], start), row[0] + MINUTE, row[1:])

    def _add_rollups(self, start: int, end: int, level: int) -> None:
        for row in self._rows(_OF_ROLLUPS, start, end, level):
            self._buckets.add(row[0], row[1:])
        for (due,) in self._rows(_DUE, start, end):
            minute = (due, due + MINUTE - 1)
            counted = [row[1:] for row in self._rows(_OF_ROLLUPS, *minute)]
            for row in self._rows(_OF_SAMPLES, *minute):
                self._buckets.add(due, row[1:], *counted)

    def _rows(self, query: TextClause, start: int, end: int, level: int = 60) -> list[Any]:
        values = {"start": start, "end": end, "level": level, "width": self._buckets.width_us}
        return list(self._connection.execute(query, values | {"unwinder": self._unwinder}).all())


def _width(start: int, end: int, points: int) -> int:
    """The least round width that needs no more buckets than `points`."""
    widths = chain(
        (each * 1000 for each in _FINE_MS),
        (each * MINUTE for each in _COARSE_MINUTES),
        (DAY << doublings for doublings in count()),
    )
    return next(width for width in widths if end // width - start // width < points)
