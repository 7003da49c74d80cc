"""Stored samples as the guard saw them, read a short page at a time."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Engine, select, tuple_

from restroll.config.setup import Setup
from restroll.history.records import unpack_flags
from restroll.history.samples import FIELDS, Cursor, Span, unwinder_id
from restroll.history.schema import samples, setups
from restroll.history.values import microseconds
from restroll.messages import Assessment, Document, Sample
from restroll.times import format_time

EXPORTED = (*FIELDS, "core", "paper", "roll_width_mm")
"""The last three let `restroll replay` load the same roll."""
_PAGE = 2000
_ORDER = (samples.c.ts_us, samples.c.lag_us, samples.c.digest)


class Recorded(NamedTuple):
    sample: Sample
    result: Assessment
    cursor: Cursor

    def document(self) -> Document:
        """With the keys of EXPORTED."""
        sample, result = self.sample, self.result
        values = result.document() | {
            "measured_web_speed_m_s": sample.web_speed_m_s,
            "arrived": format_time(sample.arrived),
        }
        if result.natural_frequency_hz is not None and sample.diameter_mm is not None:
            model = result.setup.model
            diameter = max(sample.diameter_mm / 1e3, model.core.outer_diameter)
            share = result.natural_frequency_hz / model.natural_frequency(diameter)
            values["chuck_factor"] = round(model.chuck_factor_at(diameter) * share, 5)
        return {name: values.get(name) for name in EXPORTED}


def read_recorded(engine: Engine, span: Span, after: Cursor | None = None) -> Iterator[Recorded]:
    """In order of `ts`. Samples with the same stored setup share one Setup."""
    with engine.connect() as connection:
        unwinder = unwinder_id(connection, span.press, span.unwinder)
    first, last = microseconds(span.start), microseconds(span.end)
    known: dict[int, Setup] = {}
    while True:
        query = select(samples).where(
            samples.c.unwinder_id == unwinder,
            samples.c.ts_us.between(max(first, after.ts_us) if after else first, last),
        )
        if after:
            query = query.where(tuple_(*_ORDER) > tuple(after))
        with engine.connect() as connection:
            page = connection.execute(query.order_by(*_ORDER).limit(_PAGE)).all()
            if new := {row.setup_id for row in page} - known.keys():
                for row in connection.execute(select(setups).where(setups.c.id.in_(new))):
                    stored = (span.press, span.unwinder, row.roll_id, row.parameters)
                    known[row.id] = Setup.stored(*stored)
        for row in page:
            recorded = _recorded(row, known)
            after = recorded.cursor
            yield recorded
        if len(page) < _PAGE:
            return


def _recorded(row: Sequence[Any], known: dict[int, Setup]) -> Recorded:
    _, ts_us, digest, lag_us, setup_id, diameter, rpm, whirl, speed, frequency, limit, flags = row
    ts, setup = ts_us / 1e6, known[setup_id]
    status, alarms = unpack_flags(flags)
    result = Assessment(setup, ts, status, diameter, rpm, whirl, alarms=alarms)
    result.speed_limit_m_s, result.natural_frequency_hz = limit / 1e3, frequency
    if frequency and diameter is not None:
        circumference = math.pi * max(diameter, setup.core_diameter_mm) / 1e3
        result.safe_speed_m_s = setup.unwinder.safety_factor * circumference * frequency
        if rpm is not None:
            result.web_speed_m_s = circumference * abs(rpm) / 60
            result.frequency_ratio = abs(rpm) / 60 / frequency
    sample = Sample(diameter, rpm, whirl, ts, (ts_us + lag_us) / 1e6, speed)
    return Recorded(sample, result, Cursor(ts_us, lag_us, digest))
