"""API tokens, for programs. A token has a name and a role of its own and belongs to no user."""

import sqlite3
import time

from restroll.accounts.credentials import checked_name, digest, name_key, new_secret
from restroll.accounts.file import AccountsFile
from restroll.accounts.roles import Holder, Role
from restroll.errors import InputError, excerpt

PREFIX = "restroll_"  # so that a token is known for one wherever it turns up
_SELECT = "SELECT name, role, created FROM tokens"


class Tokens:
    def __init__(self, file: AccountsFile) -> None:
        self._file = file

    def all(self) -> list[Holder]:
        return self._select(f"{_SELECT} ORDER BY key")

    def find(self, token: str) -> Holder | None:
        return next(iter(self._select(f"{_SELECT} WHERE digest = ?", digest(token))), None)

    def add(self, name: str, role: Role) -> str:
        """The new token. Only its hash is kept, so it cannot be shown again."""
        name, token = checked_name(name), PREFIX + new_secret()
        row = name_key(name), name, role.value, time.time(), digest(token)
        with self._file.writing() as connection:
            try:
                connection.execute("INSERT INTO tokens VALUES (?, ?, ?, ?, ?)", row)
            except sqlite3.IntegrityError:
                raise InputError(
                    f"there is a token {excerpt(name)} already; revoke it or choose another name"
                ) from None
        return token

    def revoke(self, name: str) -> None:
        """By its name, or by the token itself: one that was found lying about has no name on it."""
        statement = "DELETE FROM tokens WHERE key = ? OR digest = ?"
        with self._file.writing() as connection:
            if not connection.execute(statement, (name_key(name), digest(name))).rowcount:
                which = "such token" if name.startswith(PREFIX) else f"token {excerpt(name)}"
                raise InputError(f"there is no {which} in {self._file.path}")

    def _select(self, query: str, *values: str) -> list[Holder]:
        rows = self._file.read(query, *values)
        return [Holder(name, Role(role), created) for name, role, created in rows]
