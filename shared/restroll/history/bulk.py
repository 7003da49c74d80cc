"""Inserting many rows of numbers with little time under the interpreter lock."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from msgspec.json import encode
from sqlalchemy import Connection, Table

_SQLITE_ROWS = 2048  # a statement takes 32,766 values


def insert_numbers(
    connection: Connection,
    table: Table,
    rows: Sequence[tuple[Any, ...]],
    on_conflict: str = "DO NOTHING",
) -> None:
    """Each row has all the table's columns. Meeting a row twice must be harmless."""
    if not rows:
        return
    if connection.dialect.name != "sqlite":
        # A JSON list of numbers is an array literal but for its brackets, and far quicker to make.
        arrays = tuple(f"{{{encode(each)[1:-1].decode()}}}" for each in zip(*rows, strict=True))
        casts = ", ".join(f"%s::{each.type.compile(connection.dialect)}[]" for each in table.c)
        source = f"SELECT * FROM unnest({casts})"
        connection.exec_driver_sql(_statement(table, source, on_conflict), arrays)
        return
    # The driver gives up the lock for each statement and has to wait to get it back, so there are
    # few. They are padded to a power of two, so that a dozen prepared ones serve every batch.
    for start in range(0, len(rows), _SQLITE_ROWS):
        part = rows[start : start + _SQLITE_ROWS]
        count = 1 << (len(part) - 1).bit_length()
        values = tuple(chain.from_iterable(part)) + part[-1] * (count - len(part))
        connection.exec_driver_sql(_sqlite_statement(table, count, on_conflict), values)


@lru_cache(maxsize=64)
def _sqlite_statement(table: Table, count: int, on_conflict: str) -> str:
    one_row = f"({','.join('?' * len(table.c))})"
    return _statement(table, f"VALUES {','.join([one_row] * count)}", on_conflict)


def _statement(table: Table, source: str, on_conflict: str) -> str:
    columns = ", ".join(column.name for column in table.c)
    return f"INSERT INTO {table.name} ({columns}) {source} ON CONFLICT {on_conflict}"
