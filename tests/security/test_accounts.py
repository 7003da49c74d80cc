"""The accounts file, the life of a session and the throttle, on a clock that the test holds."""

import sqlite3
import stat
import subprocess
import sys
from contextlib import closing

import pytest

from restroll.accounts import sessions as session_module
from restroll.accounts.file import AccountsFile, AccountsUnavailable
from restroll.accounts.roles import Role
from restroll.accounts.sessions import Sessions
from restroll.accounts.tokens import Tokens
from restroll.accounts.users import Users
from restroll.errors import InputError
from restroll_dashboard.security.attempts import MOST_REMEMBERED, Attempts
from tests.security.hosting import PASSWORD

HOUR, DAY = 3600, 86400


@pytest.fixture
def file(tmp_path):
    file = AccountsFile(tmp_path / "data ?#% dir")
    Users(file).add("anna", Role.OPERATOR, PASSWORD)
    return file


def test_the_file_is_private_and_holds_no_secret(file):
    secrets = [
        PASSWORD,
        Tokens(file).add("t", Role.VIEWER),
        Sessions(file).start("anna", PASSWORD, 0),
    ]
    assert list(file.path.parent.iterdir()) == [file.path]
    assert stat.S_IMODE(file.path.stat().st_mode) == 0o600
    stored = file.path.read_bytes()
    assert b"$argon2id$" in stored
    assert not [secret for secret in secrets if secret.encode() in stored]


def test_a_later_releases_file_is_refused_untouched(file):
    with closing(sqlite3.connect(file.path)) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = file.path.read_bytes()
    for use in (Users(file).all, lambda: Users(file).remove("anna")):
        with pytest.raises(AccountsUnavailable, match="newer restroll"):
            use()
    assert file.path.read_bytes() == before


@pytest.mark.parametrize("name", ["", "ANNA", "Local", "token:x", "a\nb", "=1+1", "x" * 65])
def test_a_name_that_could_mislead_in_the_journal_is_refused(file, name):
    with pytest.raises(InputError):
        Users(file).add(name, Role.VIEWER, PASSWORD)
    assert [user.name for user in Users(file).all()] == ["anna"]


def test_an_accent_counts_however_it_was_typed(file):
    assert Sessions(file).start("anna", PASSWORD.replace("ö", "o\N{COMBINING DIAERESIS}"), 0)


def test_a_session_lasts_while_it_is_used(file):
    sessions = Sessions(file)
    secret = sessions.start("anna", PASSWORD, 0)
    assert all(sessions.find(secret, hours * HOUR, 12 * HOUR) for hours in (11, 22, 33))
    assert sessions.find(secret, 46 * HOUR, 12 * HOUR) is None


def test_a_wall_screen_may_be_off_for_a_month(file):
    sessions = Sessions(file)
    Users(file).set_role("anna", Role.VIEWER)
    secret = sessions.start("anna", PASSWORD, 0)
    assert sessions.find(secret, 29 * DAY, 12 * HOUR).name == "anna"
    assert sessions.find(secret, 60 * DAY, 12 * HOUR) is None


def test_an_ended_session_is_not_revived_by_a_lesser_role(file):
    sessions = Sessions(file)
    secret = sessions.start("anna", PASSWORD, 0)
    Users(file).set_role("anna", Role.VIEWER)
    assert sessions.find(secret, 14 * HOUR, 12 * HOUR) is None


def test_a_new_user_does_not_inherit_the_sessions_of_the_name(file):
    secret = Sessions(file).start("anna", PASSWORD, 0)
    Users(file).remove("anna")
    Users(file).add("anna", Role.ENGINEER, PASSWORD)
    assert Sessions(file).find(secret, 1, HOUR) is None


def test_the_session_idle_longest_makes_room(file, monkeypatch):
    monkeypatch.setattr(session_module, "MOST_SESSIONS", 2)
    sessions = Sessions(file)
    screen, forgotten = (sessions.start("anna", PASSWORD, now) for now in (0, 1))
    sessions.find(screen, HOUR, DAY)
    newest = sessions.start("anna", PASSWORD, 2 * HOUR)
    alive = [bool(sessions.find(each, 2 * HOUR, DAY)) for each in (screen, forgotten, newest)]
    assert alive == [True, False, True]


def test_five_guesses_at_a_name_and_then_one_a_minute():
    attempts = Attempts()
    assert [attempts.begin("192.0.2.1", "anna", 0) for _ in range(6)] == [0] * 5 + [60]
    assert attempts.begin("::ffff:192.0.2.1", "ANNA ", 45) == 15
    assert attempts.begin("192.0.2.2", "anna", 45) == 0
    assert attempts.begin("192.0.2.1", "ben", 45) == 0
    assert [attempts.begin("192.0.2.1", "anna", 60) for _ in range(2)] == [0, 60]


def test_trying_many_names_from_one_network_is_throttled_despite_good_logins():
    attempts, waits = Attempts(), []
    for number in range(19):
        waits.append(attempts.begin(f"2001:db8::{number}", f"name {number}", 0))
        waits.append(attempts.begin("2001:db8::1", "own", 0))
        attempts.succeeded("2001:db8::1", "own")
    assert not any(waits)
    assert [attempts.begin("2001:db8::ff", name, 0) for name in ("a", "b")] == [0, 15]


def test_the_throttles_memory_is_bounded():
    attempts = Attempts()
    for number in range(MOST_REMEMBERED + 100):
        attempts.begin(f"10.0.{number // 256}.{number % 256}", "anna", 0)
    assert len(attempts) == 2 * MOST_REMEMBERED


def test_those_who_are_in_stay_in_when_nothing_can_be_written(file):
    pytest.importorskip("resource")
    secret = Sessions(file).start("anna", PASSWORD, 0)
    script = f"""
import pathlib, resource
from restroll.accounts.file import AccountsFile
from restroll.accounts.sessions import Sessions
sessions = Sessions(AccountsFile(pathlib.Path({str(file.path.parent)!r})))
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
print(sessions.find({secret!r}, {HOUR}, {DAY}).name)
sessions.end({secret!r})
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert run.stdout == "anna\n"
    assert "accounts.db: cannot be used" in run.stderr
