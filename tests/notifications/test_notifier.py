"""Real Apprise against receivers on loopback."""

import email
import email.policy
import logging
import re
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller

from restroll.alarms import Action, AlarmBook
from restroll.config.notifications import TargetTable
from restroll.errors import InputError
from restroll.messages import AlarmKind, Severity
from restroll.notifications import Notifier
from tests.notifications.receiver import receiver
from tests.support import reference
from tests.support.ports import reserve_port
from tests.support.waiting import wait_for

KEY = ("gravure-1", "a", AlarmKind.VIBRATION_HIGH)
SECRET = "hunter2hunter2"


@pytest.fixture
def hook():
    with receiver() as server:
        yield server


def configured(**targets):
    tables = (f"[notifications.targets.{name}]\n{text}\n" for name, text in targets.items())
    return reference.config(reference.PLANT + "".join(tables))


def raised(book=None, key=KEY, message="Vibration is 5.2 mm.", ago=0):
    now = time.time() - ago
    return (book or AlarmBook()).observe(key, Severity.CRITICAL, message, now, now)


def test_a_webhook_is_told_while_others_hang_or_refuse(hook, monkeypatch):
    monkeypatch.setenv("HOOK", f"{hook.url}/ok")
    hanging = {f"hang{n}": f'url = "{hook.url}/hang?rto=60"' for n in range(8)}
    dead = f'url = "json://127.0.0.1:{reserve_port()}"'
    with closing(Notifier(configured(**hanging, dead=dead, ok='url_env = "HOOK"'))) as notifier:
        notifier.tell(raised())
        wait_for(lambda: len(hook.got) == 9 and notifier.failed)
        notifier.tell(raised(key=(*KEY[:2], AlarmKind.CHUCK_SOFT)))
        wait_for(lambda: len(hook.got) == 10)
        first, second = (message for path, message in hook.got if path == "/ok")
        hook.released.set()
    assert first["title"] == "[restroll] CRITICAL vibration high on gravure-1/a"
    assert (first["type"], first["message"].splitlines()[1]) == ("failure", "Vibration is 5.2 mm.")
    assert "chuck soft" in second["title"]


def test_a_failure_is_retried_and_logged_without_the_url(hook, caplog):
    caplog.set_level(logging.DEBUG)
    config = configured(flaky=f'url = "{hook.url}/flaky/{SECRET}"\nretry_s = 0.05')
    with closing(Notifier(config)) as notifier:
        notifier.tell(raised())
        wait_for(lambda: "takes messages again" in caplog.text)
    assert (len(hook.got), notifier.failed) == (3, 2)
    assert "target flaky did not take a message" in caplog.text
    assert SECRET not in caplog.text + repr(config) + config.model_dump_json()


def test_after_a_restart_escalation_goes_on_and_first_notices_stay_sent(hook):
    book = AlarmBook()
    raised(book, ago=599.5)
    raised(book, answered := (*KEY[:2], AlarmKind.CHUCK_SOFT), ago=900)
    book.act(answered, Action.ACKNOWLEDGED, time.time())
    raised(book, (*KEY[:2], AlarmKind.SENSOR_FAULT), ago=10)
    config = configured(
        first=f'url = "{hook.url}/first"', boss=f'url = "{hook.url}/boss"\nescalate_after_s = 600'
    )
    with closing(Notifier(config)) as notifier:
        notifier.resume(book)
        wait_for(lambda: hook.got)
    assert [(path, message["title"]) for path, message in hook.got] == [
        ("/boss", "[restroll] Not acknowledged: CRITICAL vibration high on gravure-1/a")
    ]


@pytest.mark.parametrize(
    ("option", "part", "shown"),
    [("", "plain", "<b>R1</b>"), ("&format=html", "html", "&lt;b&gt;R1&lt;/b&gt;")],
)
def test_text_stays_text_in_a_mail_that_goes_out_at_closing(option, part, shown):
    mails = []

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):
            mails.append(envelope)
            return "250 OK"

    server = Controller(Mailbox(), "127.0.0.1", reserve_port(), server_hostname="localhost")
    server.start()
    try:
        url = f"mailto://127.0.0.1:{server.port}?from=restroll@plant.example&to=lead@plant.example"
        notifier = Notifier(configured(mail=f'url = "{url}{option}"'))
        notifier.tell(raised(key=("p\r\nBcc: x@plant.example", "ä", KEY[2]), message="<b>R1</b>"))
        notifier.close()
        (envelope,) = wait_for(lambda: mails)
    finally:
        server.stop()
    mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert (envelope.rcpt_tos, mail["Bcc"]) == (["lead@plant.example"], None)
    assert mail["Subject"].endswith("Bcc: x@plant.example/ä")
    assert shown in mail.get_body((part,)).get_content()


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        (f'url = "nosuch://{SECRET}"', r"targets\.t\.url: Apprise cannot use"),
        (f'url = "json://127.0.0.1/{SECRET} json://127.0.0.1/b"', "several URLs"),
        (f'url = ["json://127.0.0.1/{SECRET}"]', r"t\.url: should be a string"),
        (f'url_env = "json://127.0.0.1/{SECRET}"', r"t\.url_env: "),
        ('url_env = "RESTROLL_NOT_SET"', "is not set"),
        ("retries = 1", "give either url"),
        ('url = "json://127.0.0.1"\npresses = ["nope"]', "no press 'nope'"),
    ],
)
def test_an_unusable_target_is_named_and_its_url_is_not(table, problem, caplog):
    with pytest.raises(InputError, match=problem) as error:
        Notifier(configured(t=table))
    assert SECRET not in str(error.value) + caplog.text


@pytest.mark.parametrize(
    "text",
    [
        'notifications = "json://{}"',
        'notifications = ["json://{}"]',
        'notifications.targets = ["json://{}"]',
        'notifications.targets.t = "json://{}"',
        'notifications.targets."json://{}" = {{}}',
    ],
)
def test_a_url_in_the_wrong_place_is_not_quoted(text):
    with pytest.raises(InputError, match="notifications") as error:
        reference.config(text.format(SECRET) + reference.PLANT)
    assert SECRET not in str(error.value)


def test_a_missing_apprise_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    with pytest.raises(InputError, match=r"pip install 'restroll\[notify\]'"):
        Notifier(configured(t='url = "json://127.0.0.1"'))


def test_without_targets_apprise_is_not_imported(config_file):
    code = (
        "import sys; from restroll.config import load_config; "
        "from restroll.notifications import Notifier; "
        "Notifier(load_config(sys.argv[1])).close(); print('apprise' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, config_file]).strip() == b"False"


def test_the_manuals_example_works_and_its_table_has_every_key(hook, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/notifications.md").read_text(encoding="utf-8")
    example = re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]
    for name in re.findall(r'url_env = "(.*)"', example):
        monkeypatch.setenv(name, f"{hook.url}/{name}")
    with closing(Notifier(reference.config(reference.PLANT + example))) as notifier:
        notifier.tell(raised())
        ((path, message),) = wait_for(lambda: hook.got)
    assert (path, message["title"] in page) == ("/SHIFT_URL", True)
    assert [key for key in TargetTable.model_fields if f"| `{key}` |" not in page] == []
