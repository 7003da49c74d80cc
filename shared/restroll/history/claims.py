"""Taking a piece of housekeeping without waiting for another monitor."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Engine, Row, Select, select

from restroll.history.database import writing
from restroll.history.schema import unwinders


@contextmanager
def claimed(engine: Engine, work: Select[Any]) -> Iterator[tuple[Connection, Sequence[Row[Any]]]]:
    """The rows of `work`, in a transaction in which nobody else changes their unwinders' history.

    If there are no rows, nothing is locked. An unwinder that another monitor holds is passed over.
    """
    unwinder_id = work.selected_columns.unwinder_id
    with engine.connect() as connection:
        if connection.execute(work.limit(1)).first() is None:
            yield connection, []
            return
    with writing(engine) as connection:
        if connection.dialect.name != "sqlite":
            wanted = unwinders.c.id.in_(select(work.subquery().c.unwinder_id))
            free = select(unwinders.c.id).where(wanted)
            held = connection.scalars(free.with_for_update(key_share=True, skip_locked=True)).all()
            # The addition keeps the planner on the index that orders the work.
            work = work.where((unwinder_id + 0).in_(held))
        yield connection, connection.execute(work).all()
