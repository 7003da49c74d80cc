"""Signed-in browsers. Sessions are stored, so a restart signs nobody out."""

from contextlib import suppress

from restroll.accounts.credentials import digest, name_key, new_secret, password_matches
from restroll.accounts.file import AccountsFile, AccountsUnavailable
from restroll.accounts.roles import Holder, Role

VIEWER_IDLE_S = 30 * 86400  # a wall screen has no keyboard, and may be off for a plant's holiday
MOST_SESSIONS = 100  # for each user; the one that has been idle longest goes
_NOTE_USE_EVERY_S = 600  # so that an open page does not keep the disk busy


class Sessions:
    def __init__(self, file: AccountsFile) -> None:
        self._file = file

    def start(self, name: str, password: str, now: float) -> str | None:
        """The new session's secret, or None if name and password do not fit. Slow on purpose."""
        key, secret = name_key(name), new_secret()
        rows = self._file.read("SELECT password_hash FROM users WHERE key = ?", key)
        hashed = rows[0][0] if rows else None
        if not password_matches(hashed, password):
            return None
        with self._file.writing() as connection:
            # The password may have been changed while it was being checked.
            started = connection.execute(
                "INSERT INTO sessions SELECT ?, key, ?, role FROM users "
                "WHERE key = ? AND password_hash = ?",
                (digest(secret), now, key, hashed),
            ).rowcount
            connection.execute(
                "DELETE FROM sessions WHERE digest IN (SELECT digest FROM sessions "
                "WHERE user = ? AND digest != ? ORDER BY used DESC LIMIT -1 OFFSET ?)",
                (key, digest(secret), MOST_SESSIONS - 1),
            )
        return secret if started else None

    def find(self, secret: str, now: float, idle_s: float) -> Holder | None:
        """The session's user as of now. Asking counts as use."""
        rows = self._file.read(
            "SELECT name, role, created, used, used_as FROM sessions JOIN users ON user = key "
            "WHERE digest = ?",
            digest(secret),
        )
        if not rows:
            return None
        name, role, created, used, used_as = rows[0]
        is_screen = role == used_as == Role.VIEWER  # a new role must not revive an ended session
        if now - used > (max(idle_s, VIEWER_IDLE_S) if is_screen else idle_s):
            return None
        if abs(now - used) > min(_NOTE_USE_EVERY_S, idle_s / 10):
            # A full disk must not turn away those who are signed in.
            with suppress(AccountsUnavailable), self._file.writing() as connection:
                statement = "UPDATE sessions SET used = ?, used_as = ? WHERE digest = ?"
                connection.execute(statement, (now, role, digest(secret)))
        return Holder(name, Role(role), created)

    def end(self, secret: str) -> None:
        with self._file.writing() as connection:
            connection.execute("DELETE FROM sessions WHERE digest = ?", (digest(secret),))
