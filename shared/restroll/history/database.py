"""Opening the database and bringing its tables up to date."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, inspect, make_url, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from restroll.config import Config
from restroll.errors import InputError, RestrollError

MIGRATIONS = Path(__file__).parent / "migrations"
REVISIONS = sorted(file.name[1:5] for file in MIGRATIONS.glob("versions/v*.py"))
_MIGRATION_LOCK = 0x72657374  # any number that other users of a PostgreSQL server do not take
# A monitor that freezes in mid-transaction must not keep its locks from the one that takes over.
_POSTGRES_WRITING = """
SELECT set_config('idle_in_transaction_session_timeout', '30s', true),
    set_config('jit', 'off', true),
    CASE current_setting('synchronous_commit')
        WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END
"""


class NewerDatabase(RestrollError):
    """The database was written by a later release."""


def open_database(config: Config) -> Engine:
    """An engine for the configured database. Nothing connects until it is used."""
    try:
        url = make_url(config.database_url)
    except (ArgumentError, ValueError):
        raise InputError("database.url: cannot be read as a URL") from None
    if url.get_backend_name() == "sqlite":
        return open_sqlite(url)
    if re.search("://[^:/]*:[^@]*@.*@", config.database_url):
        # The rest of the password would pass for the host, and errors name the host.
        raise InputError(
            "database.url: write an @ in the password as %40, or use database.password"
        )
    if config.database.password:
        url = url.set(password=config.database.password.get_secret_value())
    # Without these a server that vanishes holds a statement for a quarter of an hour.
    patience = {"connect_timeout": 3, "keepalives_idle": 10, "tcp_user_timeout": 15_000}
    return create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args={key: value for key, value in patience.items() if key not in url.query},
        pool_pre_ping=True,
        hide_parameters=True,
    )


def open_sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": 5}, hide_parameters=True)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def file_of(engine: Engine) -> Path | None:
    """Where a SQLite database is; None for PostgreSQL."""
    return Path(engine.url.database or "") if engine.dialect.name == "sqlite" else None


def name_of(engine: Engine) -> str:
    """For messages: it holds no secret."""
    url = engine.url
    return str(file_of(engine) or f"database {url.database} on {url.host or 'this machine'}")


def refuse_newer(config: Config) -> None:
    """Raise NewerDatabase if a later release wrote the database. Nothing is made or changed.

    A database that cannot be reached passes: monitoring has to start without it.
    """
    engine = open_database(config)
    try:
        with suppress(SQLAlchemyError, OSError):
            if (file := file_of(engine)) is None or file.exists():
                with engine.connect() as connection:
                    revision_of(connection)
    finally:
        engine.dispose()


def upgrade(engine: Engine, to: str = REVISIONS[-1]) -> str | None:
    """Create or migrate the tables in one transaction, and return the format that they had.

    A later release's are left untouched.
    """
    if file := file_of(engine):
        file.parent.mkdir(parents=True, exist_ok=True)
    with engine.connect() as connection:
        if (before := revision_of(connection)) == to:
            return before
    with engine.begin() as connection:
        if file:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        migrate(connection, to)
    return before


def migrate(connection: Connection, to: str = REVISIONS[-1]) -> None:
    """Within the caller's transaction."""
    # Alembic is slow to import and stays in memory, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config as AlembicConfig

    if connection.dialect.name != "sqlite":
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
    settings = AlembicConfig(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(settings, to)


def revision_of(connection: Connection) -> str | None:
    """The database's format, or None if it has no tables yet."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if revision is not None and revision not in REVISIONS:
        raise NewerDatabase(
            f"the database has format {revision} and this release knows up to {REVISIONS[-1]}; "
            "install a newer restroll"
        )
    return revision


@contextmanager
def writing(engine: Engine) -> Iterator[Connection]:
    """A transaction that may read before it writes, and is on disk once it has ended."""
    with engine.begin() as connection:
        sqlite = connection.dialect.name == "sqlite"
        connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else _POSTGRES_WRITING)
        yield connection


@contextmanager
def snapshot(engine: Engine) -> Iterator[Connection]:
    """A connection whose reads all see the same instant."""
    with engine.connect() as connection:
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield connection


def insert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can say ON CONFLICT."""
    return (sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert)(table)


@cache
def insert_new(dialect: str, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that passes over a row that is there."""
    make = sqlite.insert if dialect == "sqlite" else postgresql.insert
    return make(table).on_conflict_do_nothing()


def cause_of(error: Exception) -> str:
    """The driver's own words on one line, without the statement."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    return (str(cause).strip().splitlines() or [type(cause).__name__])[0]


@contextmanager
def explained(engine: Engine, what: str) -> Iterator[None]:
    """Turn a failure of the database or the disk into one line for a person."""
    try:
        yield
    except (SQLAlchemyError, OSError) as error:
        raise RestrollError(f"{name_of(engine)}: {what}: {cause_of(error)}") from None


def _prepare_sqlite(connection: Any, _: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")  # some builds do not sync a WAL by default
    # Each unwinder writes its own pages, so a large plant would reach the default with each batch.
    connection.execute("PRAGMA wal_autocheckpoint = 8000")
    connection.execute("PRAGMA journal_size_limit = 67108864")
