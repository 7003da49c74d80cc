"""Stored samples as the guard saw them, read a short page at a time."""

import math
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Engine, Row, select, tuple_

from restroll.config.setup import Setup
from restroll.history.records import unpack_flags
from restroll.history.samples import Span, unwinder_id
from restroll.history.schema import samples, setups
from restroll.messages import Assessment, Sample

Recorded = tuple[Sample, Assessment]
_PAGE = 2000
_KEY = (samples.c.ts_us, samples.c.digest)


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


def read_recorded(engine: Engine, span: Span, *, backwards: bool = False) -> Iterator[Recorded]:
    """In order of `ts`. Samples with the same stored setup share one Setup."""
    with engine.connect() as connection:
        unwinder = unwinder_id(connection, span.press, span.unwinder)
    first, last = microseconds(span.start), microseconds(span.end)
    known: dict[int, Setup] = {}
    after = None
    while True:
        query = select(samples).where(
            samples.c.unwinder_id == unwinder, samples.c.ts_us.between(first, last)
        )
        if after:
            query = query.where(tuple_(*_KEY) < after if backwards else tuple_(*_KEY) > after)
        query = query.order_by(*(column.desc() if backwards else column for column in _KEY))
        with engine.connect() as connection:
            page = connection.execute(query.limit(_PAGE)).all()
            if new := {row.setup_id for row in page} - known.keys():
                for row in connection.execute(select(setups).where(setups.c.id.in_(new))):
                    stored = (span.press, span.unwinder, row.roll_id, row.parameters)
                    known[row.id] = Setup.stored(*stored)
        for row in page:
            yield _recorded(row, known[row.setup_id])
        if len(page) < _PAGE:
            return
        after = (page[-1].ts_us, page[-1].digest)
        first, last = (first, after[0]) if backwards else (after[0], last)


def _recorded(row: Row[Any], setup: Setup) -> Recorded:
    ts, readings = row.ts_us / 1e6, (row.diameter_mm, row.rpm, row.vibration_mm)
    sample = Sample(*readings, ts, (row.ts_us + row.lag_us) / 1e6, row.measured_speed_m_s)
    status, alarms = unpack_flags(row.flags)
    result = Assessment(setup, ts, status, *readings, alarms=alarms)
    result.speed_limit_m_s = row.speed_limit_mm_s / 1e3
    frequency = result.natural_frequency_hz = row.natural_frequency_hz
    if frequency is not None and sample.diameter_mm is not None:
        circumference = math.pi * max(sample.diameter_mm, setup.core_diameter_mm) / 1e3
        result.safe_speed_m_s = setup.unwinder.safety_factor * circumference * frequency
        if sample.rpm is not None:
            result.web_speed_m_s = circumference * abs(sample.rpm) / 60
            result.frequency_ratio = abs(sample.rpm) / 60 / frequency
    return sample, result
