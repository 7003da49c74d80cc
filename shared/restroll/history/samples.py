"""Reading samples back. Every read is short, so that SQLite's log can be checkpointed."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

from sqlalchemy import Connection, Engine, Row, select, tuple_

from restroll.config.setup import Setup
from restroll.errors import InputError, excerpt
from restroll.history.records import unpack_flags
from restroll.history.schema import samples, setups, unwinders
from restroll.history.values import microseconds
from restroll.messages import Document
from restroll.times import LATEST, format_time

FIELDS = (
    "ts", "press", "unwinder", "roll_id", "diameter_mm", "rpm", "vibration_mm",
    "measured_web_speed_m_s", "web_speed_m_s", "natural_frequency_hz", "chuck_factor",
    "frequency_ratio", "safe_speed_m_s", "speed_limit_m_s", "status", "alarms", "arrived",
    "core", "paper", "roll_width_mm",  # so that a replay of an export loads the same roll
)  # fmt: skip
_ORDER = (samples.c.ts_us, samples.c.lag_us, samples.c.digest)


class Span(NamedTuple):
    """One unwinder from `start` to `end` inclusive, in epoch seconds on the samples' clock."""

    press: str
    unwinder: str
    start: float = 0.0
    end: float = LATEST


class Cursor(NamedTuple):
    """The last row of a page."""

    ts_us: int
    lag_us: int
    digest: int

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            cursor = cls(*map(int, text.split("_")))
        except (TypeError, ValueError):
            cursor = None
        if cursor is None or max(map(abs, cursor)) >= 2**62 or abs(cursor.digest) >= 2**31:
            raise InputError(f"cursor: {excerpt(text)} is not one that this API gave out")
        return cursor

    def __str__(self) -> str:
        return "_".join(map(str, self))


def unwinder_id(connection: Connection, press: str, unwinder: str) -> int | None:
    found: int | None = connection.scalar(
        select(unwinders.c.id).filter_by(press=press, name=unwinder)
    )
    return found


def read_rows(
    engine: Engine, span: Span, size: int, after: Cursor | None, known: dict[int, Setup]
) -> Sequence[Row[Any]]:
    """Up to `size` rows in time order. The setups that they name are added to `known`."""
    start_us = max(microseconds(span.start), after.ts_us if after else 0)
    with engine.connect() as connection:
        query = select(samples).where(
            samples.c.unwinder_id == unwinder_id(connection, span.press, span.unwinder),
            samples.c.ts_us.between(start_us, microseconds(span.end)),
        )
        if after:
            query = query.where(tuple_(*_ORDER) > tuple(after))
        found = connection.execute(query.order_by(*_ORDER).limit(size)).all()
        if new := {row.setup_id for row in found} - known.keys():
            for row in connection.execute(select(setups).where(setups.c.id.in_(new))):
                known[row.id] = Setup.stored(span.press, span.unwinder, row.roll_id, row.parameters)
    return found


def read_page(
    engine: Engine, span: Span, size: int, after: Cursor | None = None
) -> tuple[list[Document], Cursor | None]:
    """Up to `size` samples in time order, and the cursor for the next page if there is one."""
    in_force: dict[int, Setup] = {}
    found = read_rows(engine, span, size + 1, after, in_force)
    page = found[:size]
    more = Cursor(page[-1].ts_us, page[-1].lag_us, page[-1].digest) if found[size:] else None
    return [document_of(row, in_force[row.setup_id]) for row in page], more


def read_all(engine: Engine, span: Span, size: int = 2000) -> Iterator[list[Document]]:
    """The whole span, a page at a time."""
    page, more = read_page(engine, span, size)
    yield page
    while more:
        page, more = read_page(engine, span, size, more)
        yield page


def document_of(row: Sequence[Any], setup: Setup) -> Document:
    """What follows from the stored columns and the setup is not stored, but worked out again."""
    _, ts_us, _, lag_us, _, diameter_mm, rpm, vibration_mm, measured, frequency, limit, flags = row
    speed = factor = ratio = safe = None
    if frequency and diameter_mm is not None:
        model = setup.model
        diameter = max(diameter_mm / 1e3, model.core.outer_diameter)
        share = frequency / model.natural_frequency(diameter)
        factor = round(model.chuck_factor_at(diameter) * share, 5)
        safe = round(setup.unwinder.safety_factor * math.pi * diameter * frequency, 5)
        if rpm is not None:
            speed = round(math.pi * diameter * abs(rpm) / 60, 5)
            ratio = round(abs(rpm) / 60 / frequency, 5)
        frequency = round(frequency, 5)
    status, alarms = unpack_flags(flags)
    values = (
        format_time(ts_us / 1e6), setup.press_name, setup.unwinder_name, setup.roll_id,
        diameter_mm, rpm, vibration_mm, measured, speed, frequency, factor, ratio, safe,
        limit / 1e3, status, alarms, format_time((ts_us + lag_us) / 1e6),
        setup.unwinder.core, setup.unwinder.paper, setup.unwinder.roll_width_mm,
    )  # fmt: skip
    return dict(zip(FIELDS, values, strict=True))
