"""Lists in order of a time and an id, which entries that come meanwhile cannot shift."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from sqlalchemy import ColumnElement, Connection, Engine, Row, Select, tuple_

from restroll.errors import InputError, excerpt

Key = tuple[ColumnElement[int], ColumnElement[int]]
"""The columns of the time and of the id."""


class Place(NamedTuple):
    """The last row of a page."""

    time_us: int
    id: int

    @classmethod
    def parse(cls, text: str) -> Self:
        if not re.fullmatch(r"-?[0-9]{1,18}_[0-9]{1,18}", text):
            raise InputError(f"cursor: {excerpt(text)} is not one that this API gave out")
        return cls(*map(int, text.split("_")))

    def __str__(self) -> str:
        return f"{self.time_us}_{self.id}"


def read_page(
    connection: Connection,
    query: Select[Any],
    key: Key,
    size: int,
    after: Place | None,
    *,
    newest_first: bool = True,
) -> tuple[list[Row[Any]], Place | None]:
    """Up to `size` rows, and the place to go on from if there are more."""
    if after and newest_first:
        query = query.where(key[0] <= after.time_us, tuple_(*key) < tuple(after))
    elif after:
        query = query.where(key[0] >= after.time_us, tuple_(*key) > tuple(after))
    order = (column.desc() if newest_first else column for column in key)
    found = connection.execute(query.order_by(*order).limit(size + 1)).all()
    page = list(found[:size])
    return page, Place(*(page[-1]._mapping[column] for column in key)) if found[size:] else None


def read_pages(
    engine: Engine, query: Select[Any], key: Key, *, newest_first: bool = True
) -> Iterator[list[Row[Any]]]:
    """All rows, in short reads. There is always a first page."""
    after = None
    while True:
        with engine.connect() as connection:
            page, after = read_page(connection, query, key, 2000, after, newest_first=newest_first)
        yield page
        if after is None:
            return
