"""Putting a backup in the place of the database. What was there is never destroyed."""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Connection, Engine, select, text
from sqlalchemy.exc import DBAPIError, OperationalError

from restroll.errors import InputError, RestrollError
from restroll.history.backup import back_up, draft_of, opened
from restroll.history.copying import copy_to_postgres, tables_in
from restroll.history.database import (
    NewerDatabase,
    cause_of,
    explained,
    file_of,
    migrate,
    name_of,
    revision_of,
    upgrade,
)

_OTHERS = text("""SELECT count(*) FROM pg_stat_activity
WHERE datname = current_database() AND pid <> pg_backend_pid() AND usesysid IS NOT NULL
    AND coalesce(backend_type, 'client backend') = 'client backend'""")


def restore(engine: Engine, file: Path, *, replace: bool = False) -> Path | None:
    """All or nothing. With `replace`, history that is there is set aside; returns where."""
    with opened(file, read_only=True) as backup:
        revision = _checked(backup, file)
        with explained(engine, "cannot be restored"):
            if own := file_of(engine):
                return _into_sqlite(engine, own, backup, replace)
            return _into_postgres(engine, backup, revision, replace, file.parent)


def _checked(backup: Engine, file: Path) -> str:
    """The backup's format."""
    try:
        if not file.is_file():
            raise InputError(f"{file}: there is no such file")
        with backup.connect() as connection:
            revision = revision_of(connection)
            verdict = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()
            is_ours = revision is not None and tables_in(connection)
    except NewerDatabase as error:
        raise NewerDatabase(f"{file}: {error}") from None
    except (DBAPIError, OSError) as error:
        raise InputError(f"{file}: cannot be read as a backup: {cause_of(error)}") from None
    if revision is None or not is_ours:
        raise InputError(f"{file}: is not a backup of restroll's history")
    if verdict != "ok":
        raise InputError(f"{file}: is damaged: {' '.join(str(verdict).split())}")
    return revision


def _into_sqlite(engine: Engine, own: Path, backup: Engine, replace: bool) -> Path | None:
    own = own.resolve()
    own.parent.mkdir(parents=True, exist_ok=True)
    _sqlite_is_to_be_kept(engine, own, replace)  # refuse before the long part
    with draft_of(own) as draft:
        with backup.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(draft),))
        with opened(draft) as restored:
            upgrade(restored)
            with restored.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        if hasattr(os, "chown"):  # an administrator's restore must not lock the service out
            owner = (own if own.exists() else own.parent).stat()
            with suppress(PermissionError):
                os.chown(draft, owner.st_uid, owner.st_gid)
        is_kept = _sqlite_is_to_be_kept(engine, own, replace)
        aside = _aside(own.parent)
        # A log that is left behind would be applied to the restored file.
        logs = [end for end in ("-wal", "-shm", "-journal") if Path(f"{own}{end}").exists()]
        for end in ([""] if is_kept else []) + logs:
            Path(f"{own}{end}").rename(f"{aside}{end}")
    return aside if is_kept else None


def _sqlite_is_to_be_kept(engine: Engine, own: Path, replace: bool) -> bool:
    if not own.exists():
        return False
    engine.dispose()
    try:
        with engine.connect() as connection:
            revision_of(connection)
            # Each connection to a database in WAL mode holds a shared lock, even an idle one.
            connection.exec_driver_sql("PRAGMA busy_timeout = 200")
            connection.exec_driver_sql("PRAGMA locking_mode = EXCLUSIVE")
            connection.exec_driver_sql("BEGIN EXCLUSIVE")
            has_tables = bool(connection.scalar(text("SELECT 1 FROM sqlite_master")))
            is_used = _holds_history(connection) if tables_in(connection) else has_tables
    except DBAPIError as error:
        if isinstance(error, OperationalError) and "locked" in cause_of(error):
            raise _in_use(engine) from None
        is_used = True  # a damaged file may still be worth rescuing
    finally:
        engine.dispose()
    if is_used and not replace:
        raise _not_empty(engine)
    return is_used


def _into_postgres(
    engine: Engine, backup: Engine, revision: str, replace: bool, folder: Path
) -> Path | None:
    engine.dispose()
    with engine.connect() as connection:
        revision_of(connection)
        _refuse_company(connection)
        aside = _aside(folder) if _holds_history(connection) else None
    if aside and not replace:
        raise _not_empty(engine)
    if aside:
        back_up(engine, aside)
    with engine.begin() as target, backup.connect() as source:
        _refuse_company(target)
        for table in reversed(tables_in(target)):
            table.drop(target)
        target.exec_driver_sql("DROP TABLE IF EXISTS alembic_version")
        migrate(target, revision)
        copy_to_postgres(source, target)
        migrate(target)
    return aside


def _refuse_company(connection: Connection) -> None:
    """A running monitor remembers ids that mean something else after a restore."""
    if connection.scalar(_OTHERS):
        raise _in_use(connection.engine)


def _holds_history(connection: Connection) -> bool:
    return any(connection.execute(select(t).limit(1)).first() for t in tables_in(connection))


def _aside(folder: Path) -> Path:
    return folder / f"restroll-before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.db"


def _in_use(engine: Engine) -> RestrollError:
    return RestrollError(
        f"{name_of(engine)}: is in use; stop each monitor, dashboard and other client first"
    )


def _not_empty(engine: Engine) -> RestrollError:
    return RestrollError(
        f"{name_of(engine)}: is not empty and was left as it is; "
        "add --replace to set its contents aside in a file and restore"
    )
