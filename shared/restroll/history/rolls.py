"""Reading the summaries of rolls."""

import re

from sqlalchemy import Engine, select

from restroll.errors import InputError, excerpt
from restroll.history.rows import ROLL_FIGURES
from restroll.history.samples import Span, unwinder_id
from restroll.history.schema import rolls, setups
from restroll.history.values import microseconds
from restroll.messages import Document
from restroll.times import format_time


def read_rolls(
    engine: Engine, span: Span, size: int, cursor: str | None = None
) -> tuple[list[Document], str | None]:
    """Up to `size` rolls that ran in the span, newest first, and the cursor for the next page."""
    last = microseconds(span.end)
    if cursor:
        if not re.fullmatch("[0-9]{1,18}", cursor):
            raise InputError(f"cursor: {excerpt(cursor)} is not one that this API gave out")
        last = min(last, int(cursor))
    with engine.connect() as connection:
        found = connection.execute(
            select(rolls, setups.c.roll_id, setups.c.parameters)
            .join_from(rolls, setups)
            .where(rolls.c.unwinder_id == unwinder_id(connection, span.press, span.unwinder))
            .where(rolls.c.started_us <= last, rolls.c.ended_us >= microseconds(span.start))
            .order_by(rolls.c.started_us.desc())
            .limit(size + 1)
        ).all()
    more = str(found[size].started_us) if found[size:] else None
    return [_document(span, row._asdict()) for row in found[:size]], more


def _document(span: Span, row: Document) -> Document:
    loaded = row["parameters"]["unwinder"]
    return {
        "press": span.press,
        "unwinder": span.unwinder,
        "roll_id": row["roll_id"],
        **{key: loaded[key] for key in ("core", "paper", "roll_width_mm")},
        "started": format_time(row["started_us"] / 1e6),
        "ended": format_time(row["ended_us"] / 1e6),
        "chuck_soft": row["chuck_soft"],
        **{key: row[key] and round(row[key], 5) for key in ROLL_FIGURES},
    }
