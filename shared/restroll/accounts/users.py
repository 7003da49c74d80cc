"""People, who sign in with a name and a password."""

import sqlite3
import time

from restroll.accounts.credentials import checked_name, hash_password, name_key
from restroll.accounts.file import AccountsFile
from restroll.accounts.roles import Holder, Role
from restroll.errors import InputError, excerpt


class Users:
    def __init__(self, file: AccountsFile) -> None:
        self._file = file

    def all(self) -> list[Holder]:
        rows = self._file.read("SELECT name, role, created FROM users ORDER BY key")
        return [Holder(name, Role(role), created) for name, role, created in rows]

    def check_known(self, name: str) -> None:
        if not self._file.read("SELECT 1 FROM users WHERE key = ?", name_key(name)):
            raise self._unknown(name)

    def add(self, name: str, role: Role, password: str) -> None:
        name = checked_name(name)
        row = name_key(name), name, role.value, time.time(), hash_password(password)
        with self._file.writing() as connection:
            try:
                connection.execute("INSERT INTO users VALUES (?, ?, ?, ?, ?)", row)
            except sqlite3.IntegrityError:
                raise InputError(f"there is a user {excerpt(name)} already") from None

    def remove(self, name: str) -> None:
        """The user's sessions go too."""
        self._change(name, "DELETE FROM users WHERE key = ?")

    def set_role(self, name: str, role: Role) -> None:
        self._change(name, "UPDATE users SET role = ? WHERE key = ?", role.value)

    def set_password(self, name: str, password: str) -> None:
        """Also signs the user out everywhere, in case the old one was known to another."""
        statement = "UPDATE users SET password_hash = ? WHERE key = ?"
        self._change(name, statement, hash_password(password), sign_out=True)

    def _change(self, name: str, statement: str, *values: str, sign_out: bool = False) -> None:
        key = name_key(name)
        with self._file.writing() as connection:
            if not connection.execute(statement, (*values, key)).rowcount:
                raise self._unknown(name)
            if sign_out:
                connection.execute("DELETE FROM sessions WHERE user = ?", (key,))

    def _unknown(self, name: str) -> InputError:
        return InputError(f"there is no user {excerpt(name)} in {self._file.path}")
