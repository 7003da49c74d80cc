"""`restroll user`, as a script and as a person at a terminal would use it."""

import json
import os
import select
import subprocess

import pytest
from typer.testing import CliRunner

from restroll.errors import InputError
from restroll_cli.main import app
from tests.security.hosting import PASSWORD, sign_in
from tests.support.service import RESTROLL, clean_environment


def user(config, *arguments, stdin=None):
    arguments = ["user", *arguments, "--config", str(config)]
    return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)


def test_a_users_life(exposed):
    config, client = exposed.config, exposed.client()
    from_notepad = f"\N{BOM}{PASSWORD}\r\n".encode()
    user(config, "add", "anna", "--role", "operator", "--password-stdin", stdin=from_notepad)
    assert sign_in(client, "anna").status_code == 303
    user(config, "role", "anna", "engineer")
    assert user(config, "list").stdout.splitlines()[-1].split()[:2] == ["anna", "engineer"]
    user(config, "password", "anna", "--password-stdin", stdin=" spaces count ")
    assert sign_in(client, "anna").status_code == 401
    assert sign_in(client, "anna", " spaces count ").status_code == 303
    user(config, "remove", "anna")
    assert json.loads(user(config, "list", "--json").stdout) == []


@pytest.mark.parametrize("by_name", [True, False])
def test_a_token_is_printed_alone_and_once(exposed, by_name):
    token, rest = user(exposed.config, "token", "add", "prometheus").stdout.split("\n")
    assert rest == ""
    client = exposed.client(Authorization=f"Bearer {token}")
    assert client.get("/metrics").status_code == 200
    listed = user(exposed.config, "token", "list", "--json").stdout
    assert [(t["name"], t["role"]) for t in json.loads(listed)] == [("prometheus", "viewer")]
    assert token not in listed
    user(exposed.config, "token", "revoke", "prometheus" if by_name else token)
    assert client.get("/metrics").status_code == 401


@pytest.mark.parametrize(
    ("arguments", "stdin", "words"),
    [
        ("add anna", PASSWORD, "use --password-stdin"),
        ("add anna --password-stdin", "short", "8 to 256 characters"),
        ("add anna --password-stdin", "two long\nlines here", "one line"),
        ("add anna --password-stdin", PASSWORD.encode("utf-16"), "not UTF-8"),
        ("password anna --password-stdin", PASSWORD, "no user 'anna'"),
        ("role anna viewer", None, "no user 'anna'"),
        ("remove anna", None, "no user 'anna'"),
        ("token revoke anna", None, "no token 'anna'"),
    ],
)
def test_mistakes_are_named(config_file, arguments, stdin, words):
    with pytest.raises(InputError, match=words):
        user(config_file, *arguments.split(), stdin=stdin)


def test_a_password_cannot_be_an_argument(config_file):
    for arguments in (["--password", PASSWORD], [PASSWORD]):
        assert user(config_file, "add", "anna", *arguments).exit_code == 2


def test_a_terminal_asks_twice_and_shows_nothing(exposed):
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [*RESTROLL, "user", "add", "anna", "--config", str(exposed.config)]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    shown = b""
    with subprocess.Popen(
        command, env=clean_environment(), start_new_session=True, **streams
    ) as run:
        try:
            for awaited in (b"Password:", b"confirmation:", b"Added anna as viewer"):
                while awaited not in shown:
                    assert select.select([ours], [], [], 60)[0], shown
                    shown += os.read(ours, 1000)
                if awaited.endswith(b":"):
                    while select.select([ours], [], [], 0.5)[0]:  # until the echo is off
                        shown += os.read(ours, 1000)
                    os.write(ours, f"{PASSWORD}\n".encode())
        finally:
            run.kill()
            os.close(ours)
            os.close(theirs)
    assert PASSWORD.encode() not in shown
    assert sign_in(exposed.client(), "anna").status_code == 303
