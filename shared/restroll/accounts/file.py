"""The SQLite file that holds the accounts. It is apart from history, so it outlasts an outage."""

import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from restroll.errors import RestrollError

FORMAT = 1
_ROLE = "role TEXT NOT NULL CHECK (role IN ('viewer', 'operator', 'engineer'))"
_TABLES = (
    f"""CREATE TABLE users (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, {_ROLE}, created REAL NOT NULL,
        password_hash TEXT NOT NULL)""",
    f"""CREATE TABLE tokens (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, {_ROLE}, created REAL NOT NULL,
        digest TEXT NOT NULL UNIQUE)""",
    """CREATE TABLE sessions (
        digest TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        used REAL NOT NULL, used_as TEXT NOT NULL)""",
    f"PRAGMA user_version = {FORMAT}",
)


class AccountsUnavailable(RestrollError):
    """The file cannot be read or written."""


class AccountsFile:
    """Opened afresh for each use, so that what another process changes counts at once.

    It has no write-ahead log: without one, reading works on a full disk.
    """

    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / "accounts.db"

    def read(self, query: str, *values: object) -> list[Any]:
        """The rows; none while there is no file."""
        with self._explained():
            if not self.path.exists():
                return []
            with self._connect() as connection:
                is_made = self._format(connection)
                return connection.execute(query, values).fetchall() if is_made else []

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction. The first makes the file."""
        with self._explained():
            self._make_private_file()
            with self._connect() as connection:
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA secure_delete = ON")
                connection.execute("BEGIN IMMEDIATE")
                if not self._format(connection):
                    for statement in _TABLES:
                        connection.execute(statement)
                yield connection
                connection.execute("COMMIT")

    def _connect(self) -> closing[sqlite3.Connection]:
        uri = f"{self.path.absolute().as_uri()}?mode=rw"  # SQLite would make it world-readable
        return closing(sqlite3.connect(uri, uri=True, timeout=3, isolation_level=None))

    def _format(self, connection: sqlite3.Connection) -> int:
        found: int = connection.execute("PRAGMA user_version").fetchone()[0]
        if found > FORMAT:
            raise AccountsUnavailable(
                f"{self.path}: has format {found} and this release knows up to {FORMAT}; "
                "install a newer restroll"
            )
        return found

    def _make_private_file(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            self.path.touch(0o600, exist_ok=False)
            if sys.platform != "win32" and os.geteuid() == 0:
                # Under sudo, the file must still belong to the user that the service runs as.
                folder = self.path.parent.stat()
                with suppress(PermissionError):
                    os.chown(self.path, folder.st_uid, folder.st_gid)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise AccountsUnavailable(f"{self.path}: cannot be used: {cause}") from None
