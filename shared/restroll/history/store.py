"""Writing batches to the database, each in one transaction."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace
from sqlalchemy import Connection, Engine, Table, func, select
from sqlalchemy.exc import DataError

from restroll.history import grouping, rows, schema, windows
from restroll.history.bulk import insert_numbers
from restroll.history.database import insert, insert_new, writing
from restroll.history.records import Batch, SampleRow
from restroll.history.values import MINUTE, SECOND, finite, microseconds, storable

log = logging.getLogger(__name__)

SETTLING_US = 15 * SECOND  # from the end of a minute until it is rolled up
_MOST_IDS, _MOST_BREATHS = 50_000, 150
_MERGE_MINUTES = f"""(unwinder_id, start_us) DO UPDATE SET
    first_arrived_us = coalesce(minutes.first_arrived_us, excluded.first_arrived_us),
    last_arrived_us = CASE WHEN excluded.last_arrived_us > minutes.last_arrived_us
        THEN excluded.last_arrived_us ELSE minutes.last_arrived_us END,
    due_us = CASE WHEN minutes.due_us < excluded.due_us THEN minutes.due_us ELSE excluded.due_us END
WHERE minutes.due_us IS NULL OR excluded.due_us < minutes.due_us - {5 * SECOND}
    OR excluded.last_arrived_us > minutes.last_arrived_us"""

T = TypeVar("T")
Names = tuple[str, str]
"""A press and its unwinder."""


class Import(NamedTuple):
    """Marks what comes from a recorded log."""

    source: str
    """The same for each import of one log."""
    at: float
    """Retention counts from here."""


class Store:
    """For one thread. What is written again, by this store or another, is stored once."""

    def __init__(
        self,
        engine: Engine,
        imported: Import | None = None,
        breathe: Callable[[], object] | None = None,
    ) -> None:
        self._engine, self._imported, self._breathe = engine, imported, breathe
        self._ids: dict[tuple[str, ...], int] = {}

    def write(self, batch: Batch) -> None:
        """All of the batch is on disk when this returns, and none of it if it raises."""
        try:
            self._attempt(batch)
        except (OverflowError, DataError):
            fit = {setup: list(filter(rows.fits, each)) for setup, each in batch.samples.items()}
            rest = replace(batch, samples=fit)
            if not (unfit := batch.sample_count - rest.sample_count):
                raise
            self._attempt(rest)
            log.error("%d samples were left out of history: a number was out of range", unfit)

    def _attempt(self, batch: Batch) -> None:
        if len(self._ids) > _MOST_IDS:
            self._ids.clear()
        try:
            with writing(self._engine) as connection:
                unwinders = self._lock_unwinders(connection, batch)
                setups = self._write_setups(connection, batch, unwinders)
                samples = self._write_samples(connection, batch, setups)
                self._write_journal(connection, batch, unwinders, setups)
                self._update_peaks(connection, samples)
                self._write_rolls(connection, batch, setups)
                self._write_limits(connection, batch)
        except BaseException:
            self._ids.clear()  # some may have been rolled back
            raise

    def _id(self, connection: Connection, table: Table, key: dict[str, str], **more: Any) -> int:
        known = (table.name, *key.values())
        if known not in self._ids:
            query = select(table.c.id).filter_by(**key)
            if (found := connection.scalar(query)) is None:
                connection.execute(insert_new(connection.dialect.name, table), key | more)
                found = connection.execute(query).scalar_one()
            self._ids[known] = found
        return self._ids[known]

    def _lock_unwinders(self, connection: Connection, batch: Batch) -> dict[Names, int]:
        """On PostgreSQL, whoever changes an unwinder's history holds its row in `unwinders`."""
        named = {(setup.press, setup.unwinder) for setup in batch.setups.values()}
        named |= {(e.press, e.unwinder) for e in batch.journal if grouping.is_of_unwinder(e)}
        table, ids = schema.unwinders, {}
        for press, name in sorted(named):
            key = {"press": rows.name(press), "name": rows.name(name)}
            ids[press, name] = self._id(connection, table, key)
        if ids and connection.dialect.name != "sqlite":
            connection.exec_driver_sql(
                "SELECT id FROM unwinders WHERE id = ANY(%s::integer[]) "
                "ORDER BY id FOR NO KEY UPDATE",
                (f"{{{','.join(map(str, ids.values()))}}}",),
            )
        return ids

    def _write_setups(
        self, connection: Connection, batch: Batch, unwinders: dict[Names, int]
    ) -> dict[str, tuple[int, int]]:
        """The unwinder's id and the setup's, by digest."""
        ids = {}
        for digest, setup in batch.setups.items():
            unwinder_id = unwinders[setup.press, setup.unwinder]
            setup_id = self._id(
                connection,
                schema.setups,
                {"digest": digest},
                unwinder_id=unwinder_id,
                roll_id=setup.roll_id and storable(setup.roll_id),
                parameters=setup.parameters,
            )
            ids[digest] = (unwinder_id, setup_id)
        return ids

    def _write_samples(
        self, connection: Connection, batch: Batch, setups: dict[str, tuple[int, int]]
    ) -> dict[Names, list[SampleRow]]:
        table_rows: list[tuple[Any, ...]] = []
        minutes = {}
        by_unwinder: dict[Names, list[SampleRow]] = defaultdict(list)
        for digest, samples in batch.samples.items():
            if not samples:
                continue
            unwinder, setup = setups[digest]
            table_rows += [
                (
                    unwinder, ts, crc, lag, setup, diameter, rpm, whirl,
                    round(speed * 1e3) if speed is not None and -2e6 < speed < 2e6 else None,
                    hertz, limit, flags,
                )
                for ts, crc, lag, diameter, rpm, whirl, speed, hertz, limit, flags in samples
            ]  # fmt: skip
            for minute, last in {row[0] // MINUTE: row for row in samples}.items():
                minutes[unwinder, minute] = (unwinder, *self._minute(minute * MINUTE, last))
            record = batch.setups[digest]
            by_unwinder[record.press, record.unwinder] += samples
        insert_numbers(connection, schema.samples, table_rows)
        insert_numbers(connection, schema.minutes, list(minutes.values()), _MERGE_MINUTES)
        return by_unwinder

    def _minute(self, start_us: int, last: SampleRow) -> tuple[int | None, ...]:
        if self._imported:
            return start_us, None, microseconds(self._imported.at), 0, 0
        arrived, over = last[0] + last[2], start_us + MINUTE + last[2]
        return start_us, arrived, arrived - arrived % MINUTE + MINUTE, over + SETTLING_US, 0

    def _write_journal(
        self,
        connection: Connection,
        batch: Batch,
        unwinders: dict[Names, int],
        setups: dict[str, tuple[int, int]],
    ) -> None:
        if not batch.journal:
            return
        table, source = schema.alarm_events, self._imported and self._imported.source
        statement = insert_new(connection.dialect.name, table).returning(table)
        opened: dict[int, tuple[int, int]] = {}
        for entry in self._paced(batch.journal):
            setup_id = setups[entry.setup][1] if entry.setup in setups else None
            row = rows.journal_row(entry) | {"setup_id": setup_id, "source": source}
            new = connection.execute(statement, row).first()
            if new and grouping.is_of_unwinder(entry) and (at := grouping.place(connection, new)):
                opened.setdefault(at, (unwinders[entry.press, entry.unwinder], new.recorded_us))
        for incident_id, (unwinder_id, since_us) in self._paced(opened.items()):
            incident = connection.execute(select(schema.incidents).filter_by(id=incident_id)).one()
            windows.take_peak_from_stored(connection, incident, unwinder_id, since_us)

    def _paced(self, items: Iterable[T]) -> Iterator[T]:
        """A thread that never rests makes the monitor wait at each of its system calls."""
        for count, item in enumerate(items):
            if self._breathe and count < _MOST_BREATHS:
                self._breathe()
            yield item

    def _update_peaks(self, connection: Connection, samples: dict[Names, list[SampleRow]]) -> None:
        if not samples:
            return
        found = []
        if not self._imported:
            earliest = min(each[0][0] + each[0][2] for each in samples.values())
            found = windows.recent_incidents(connection, earliest)
        late = {
            names: [row[0] for row in each]
            for names, each in samples.items()
            if self._imported or any(map(windows.is_late, {row[9] for row in each}))
        }
        if late:  # in one query, since a backlog is late for a whole plant at once
            start, end = min(map(min, late.values())), max(map(max, late.values()))
            around = windows.incidents_around(connection, {press for press, _ in late}, start, end)
            found += [each for each in around if (each.press, each.unwinder) in late]
        for incident in {each.id: each for each in found}.values():
            own = samples.get((incident.press, incident.unwinder))
            if own and (incident.source or not self._imported):
                windows.take_peak_from_rows(connection, incident, own)

    def _write_rolls(
        self, connection: Connection, batch: Batch, setups: dict[str, tuple[int, int]]
    ) -> None:
        if not batch.rolls:
            return
        table = schema.rolls
        statement = insert(connection, table)
        new = statement.excluded
        statement = statement.on_conflict_do_update(
            index_elements=table.primary_key.columns,
            set_={column.name: new[column.name] for column in table.c if not column.primary_key},
            # An old batch that is written again must not take a roll back.
            where=func.coalesce(new.running_s, 0) >= func.coalesce(table.c.running_s, 0),
        )
        keys = ("unwinder_id", "setup_id")
        found = [
            rows.roll_row(roll) | dict(zip(keys, setups[roll.setup], strict=True))
            for roll in batch.rolls
        ]
        connection.execute(statement, found)

    def _write_limits(self, connection: Connection, batch: Batch) -> None:
        found = {}
        for limit in sorted(batch.limits, key=lambda each: each.press):
            press = self._id(connection, schema.presses, {"name": rows.name(limit.press)})
            why = {
                "reason": rows.name(limit.reason),
                "limited_by": rows.name(limit.limited_by or ""),
            }
            if (speed := finite(limit.speed_limit_m_s)) is not None:
                key = (press, microseconds(limit.recorded))
                found[key] = (*key, speed, self._id(connection, schema.limit_reasons, why))
        insert_numbers(connection, schema.limits, list(found.values()))
