"""Every table from PostgreSQL to SQLite or back, streamed, in whatever format the source has."""

from typing import Any

from sqlalchemy import JSON, Connection, MetaData, Table, Text, cast, func, select
from sqlalchemy.exc import DBAPIError

from restroll.history import schema

_ROWS = 5000


def tables_in(connection: Connection) -> list[Table]:
    """restroll's own tables as they are in that database; each follows those that it points to."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in schema.metadata.tables)
    return found.sorted_tables


def copy_to_sqlite(source: Connection, target: Connection) -> None:
    for table in tables_in(target):
        columns = [cast(each, Text) if isinstance(each.type, JSON) else each for each in table.c]
        query = select(*columns).order_by(*table.primary_key).execution_options(yield_per=_ROWS)
        statement = f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(columns))})"
        for rows in source.execute(query).partitions():
            target.exec_driver_sql(statement, [tuple(row) for row in rows])


def copy_to_postgres(source: Connection, target: Connection) -> None:
    import psycopg

    driver: Any = target.connection.driver_connection
    for table in tables_in(target):
        names = ", ".join(f'"{each.name}"' for each in table.c)
        statement = f"COPY {table.name} ({names}) FROM STDIN"
        try:
            with driver.cursor() as cursor, cursor.copy(statement) as copy:
                for row in source.exec_driver_sql(f"SELECT {names} FROM {table.name}"):
                    copy.write_row(row)
        except psycopg.Error as error:
            raise DBAPIError(statement, None, error) from None
        if "id" in table.c:  # or the next new row would get an id that is taken
            sequence = func.pg_get_serial_sequence(table.name, "id")
            target.execute(select(func.setval(sequence, func.max(table.c.id))))
        target.exec_driver_sql(f"ANALYZE {table.name}")
