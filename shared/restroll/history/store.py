"""Writing records to the database, a batch to a transaction."""

from collections.abc import Sequence
from itertools import chain
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, Engine, Table, select

from restroll.alarms import AlarmEvent
from restroll.config.setup import Setup
from restroll.history import rows, schema
from restroll.history.database import insert
from restroll.messages import Assessment, Sample

Record = tuple[Sample, Assessment] | AlarmEvent

_COLUMNS = ", ".join(schema.samples.columns.keys())
_ROWS_PER_STATEMENT = 256


class Store:
    """Writing a batch again after a failure is harmless: a row that exists is left as it is."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._ids: WeakKeyDictionary[Setup, tuple[int, int]] = WeakKeyDictionary()

    def write(self, records: Sequence[Record]) -> None:
        try:
            with self._engine.begin() as connection:
                self._write(connection, records)
        except BaseException:
            self._ids.clear()  # some may have been rolled back
            raise

    def _write(self, connection: Connection, records: Sequence[Record]) -> None:
        samples = []
        for record in records:
            if isinstance(record, tuple):
                samples.append(rows.sample_row(*self._ids_of(connection, record[1].setup), *record))
            else:
                row = rows.event_row(self._ids_of(connection, record.setup)[1], record)
                statement = insert(connection, schema.alarm_events).on_conflict_do_nothing()
                connection.execute(statement, row)
        _insert_samples(connection, samples)

    def _ids_of(self, connection: Connection, setup: Setup) -> tuple[int, int]:
        """The unwinder's id and the setup's."""
        ids = self._ids.get(setup)
        if ids is None:
            names = {"press": setup.press_name, "name": setup.unwinder_name}
            unwinder_id = _id_of(connection, schema.unwinders, names, names)
            row = rows.setup_row(unwinder_id, setup)
            setup_id = _id_of(connection, schema.setups, {"digest": row["digest"]}, row)
            ids = self._ids[setup] = (unwinder_id, setup_id)
        return ids


def _id_of(connection: Connection, table: Table, key: dict[str, Any], row: dict[str, Any]) -> int:
    query = select(table.c.id).filter_by(**key)
    if connection.scalar(query) is None:
        connection.execute(insert(connection, table).on_conflict_do_nothing(), row)
    return int(connection.execute(query).scalar_one())


def _insert_samples(connection: Connection, samples: list[tuple[Any, ...]]) -> None:
    # Many rows to a statement: the driver gives up the interpreter lock for each statement,
    # and has to wait to get it back from the thread that assesses.
    mark = "?" if connection.dialect.name == "sqlite" else "%s"
    one_row = f"({','.join([mark] * len(schema.samples.columns))})"
    start = 0
    while start < len(samples):
        # Only powers of two, so that a few prepared statements serve every batch.
        count = min(_ROWS_PER_STATEMENT, 1 << (len(samples) - start).bit_length() - 1)
        connection.exec_driver_sql(
            f"INSERT INTO samples ({_COLUMNS}) VALUES {','.join([one_row] * count)} "
            "ON CONFLICT DO NOTHING",
            tuple(chain.from_iterable(samples[start : start + count])),
        )
        start += count
