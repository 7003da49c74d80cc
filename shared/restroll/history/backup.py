"""A backup is one SQLite file, whichever database it was taken from."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine

from restroll.errors import InputError
from restroll.history.copying import copy_to_sqlite
from restroll.history.database import (
    explained,
    file_of,
    migrate,
    name_of,
    open_sqlite,
    revision_of,
    snapshot,
)


def back_up(engine: Engine, file: Path) -> None:
    """Write the database as it is at one instant to a new file. Monitors may go on writing."""
    if os.path.lexists(file):
        raise InputError(f"{file}: exists already and was left as it is")
    with explained(engine, f"cannot be backed up to {file}"):
        if (own := file_of(engine)) and not own.exists():
            raise InputError(f"{own}: there is no such database")
        with snapshot(engine) as source:
            if (revision := revision_of(source)) is None:
                raise InputError(f"{name_of(engine)}: has no history to back up")
            with draft_of(file) as draft:
                if own:
                    source.rollback()  # the copy is a transaction of its own
                    source.exec_driver_sql("VACUUM INTO ?", (str(draft),))
                else:
                    _copy(source, revision, draft)


@contextmanager
def draft_of(file: Path) -> Iterator[Path]:
    """An empty file that takes that name only once it is complete and on disk."""
    draft = file.absolute().with_name(f"{file.name}.{secrets.token_hex(4)}.partial")
    try:
        draft.touch(0o640, exist_ok=False)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def opened(file: Path, *, read_only: bool = False) -> Iterator[Engine]:
    """An engine for a SQLite file that is not the configured database."""
    query = {"uri": "true", "mode": "ro" if read_only else "rw"}
    engine = open_sqlite(URL.create("sqlite", database=file.absolute().as_uri(), query=query))
    try:
        yield engine
    finally:
        engine.dispose()


def _copy(source: Connection, revision: str, draft: Path) -> None:
    with opened(draft) as engine, engine.begin() as target:
        target.exec_driver_sql("BEGIN")
        migrate(target, revision)
        copy_to_sqlite(source, target)
