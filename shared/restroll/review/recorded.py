"""Stored samples as the guard saw them, read a short page at a time."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Engine

from restroll.config.setup import Setup
from restroll.history.records import unpack_flags
from restroll.history.samples import Cursor, Span, document_of, read_rows
from restroll.messages import Assessment, Document, Sample

_PAGE = 2000


class Recorded(NamedTuple):
    sample: Sample
    result: Assessment
    cursor: Cursor
    row: Sequence[Any]

    def document(self) -> Document:
        """As the samples route gives it."""
        return document_of(self.row, self.result.setup)


def read_recorded(engine: Engine, span: Span, after: Cursor | None = None) -> Iterator[Recorded]:
    """In order of `ts`. Samples with the same stored setup share one Setup."""
    known: dict[int, Setup] = {}
    while True:
        page = read_rows(engine, span, _PAGE, after, known)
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
    return Recorded(sample, result, Cursor(ts_us, lag_us, digest), row)
