"""deploy/mosquitto with the real Mosquitto."""

import subprocess
from contextlib import ExitStack, closing

import pytest

from tests.deploy.stack import ROOT, open_stack
from tests.support.installed import require
from tests.support.waiting import wait_for

LIMIT = "restroll/p/speed-limit"
VERDICTS = {LIMIT, "restroll/p/a/state", "restroll/p/a/alarms/chuck_soft"}
REAL = {"restroll/p/a/telemetry", "restroll/p/a/roll"}
SIMULATED = {"restroll/simulated-1/a/telemetry", "restroll/simulated-2/a/roll"}
DOCUMENTED = {"restroll/gravure-1/a/telemetry", "restroll/gravure-1/a/roll"}
READINGS = REAL | SIMULATED | DOCUMENTED
COMMANDS = {"restroll/monitors/m/commands"}
REPORTS = {"restroll/monitors/m", "restroll/monitors/m/status", "restroll/monitors/m/replies"}
PRIVATE = {"restroll/monitors/m/telemetry", "restroll/monitors/m/memory/p"}
MONITORS = COMMANDS | REPORTS | PRIVATE
TOPICS = VERDICTS | READINGS | MONITORS | {"elsewhere"}

# What each login may write, and what it may read.
RIGHTS = {
    "monitor": (VERDICTS | MONITORS, READINGS | MONITORS | {"restroll/p/a/alarms/chuck_soft"}),
    "dashboard": (COMMANDS, VERDICTS | REPORTS),
    "gateway": (READINGS, VERDICTS),
    "simulator": (SIMULATED, VERDICTS),
    "health": (set(), set()),
    "gravure-1": (DOCUMENTED, set()),
}


@pytest.fixture
def stack():
    with open_stack("gravure-1") as stack:
        yield stack


def subscribe(stack, *options):
    command = [require("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(stack.ports["mosquitto"])]
    command += ["-t", "restroll/+/+/telemetry", "-q", "1", "-W", "20", *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_each_login_writes_and_reads_its_own_topics_only(stack):
    manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    example = "user gravure-1" + manual.partition("\nuser gravure-1")[2].partition("```")[0]
    acl = stack["mosquitto"].paths["/mosquitto/config"] / "acl"
    acl.write_text(f"{acl.read_text()}\n{example}")
    stack["mosquitto"].start()
    with ExitStack() as ending:
        clients = {name: ending.enter_context(closing(stack.client(name))) for name in RIGHTS}
        for name, client in clients.items():
            for topic in TOPICS:
                client.publish(topic, name)
        for client in clients.values():
            client.publish("elsewhere", "")  # its acknowledgement follows all that was delivered
    for name, client in clients.items():
        heard = {(message.topic, message.payload.decode()) for message in client.heard}
        readable = RIGHTS[name][1]
        assert heard == {(t, writer) for writer in RIGHTS for t in RIGHTS[writer][0] & readable}


def test_a_client_needs_its_password(stack):
    broker = stack["mosquitto"].start()
    assert broker.is_healthy()
    for login in ([], ["-u", "monitor", "-P", stack.secret("mqtt/gateway")]):
        assert "not authorised" in subscribe(stack, "-E", *login).stderr
    stored = (broker.paths["/mosquitto/data"] / "passwords").read_text()
    assert stack.secret("mqtt/monitor") not in stored
    broker.stop()
    assert not broker.is_healthy()


def test_an_empty_password_stops_the_broker(stack):
    broker = stack["mosquitto"]
    (broker.paths["/mosquitto/logins"] / "gateway").write_text("\n")
    with pytest.raises(AssertionError, match=r"no password in .*gateway; run deploy/make-secrets"):
        broker.start()


def test_a_long_queue_outlasts_a_restart(stack):
    broker = stack["mosquitto"].start()
    monitor = ["-u", "monitor", "-P", stack.secret("mqtt/monitor"), "-c", "-i", "away"]
    subscribe(stack, *monitor, "-E").check_returncode()
    numbers = [str(number) for number in range(2500)]  # Mosquitto's default keeps 1000
    with closing(stack.client("gateway")) as gateway:
        sent = [gateway.client.publish("restroll/p/a/telemetry", n, 1) for n in numbers]
        wait_for(sent[-1].is_published, 60, "the broker to take the samples")
    broker.stop()
    broker.start()
    assert subscribe(stack, *monitor, "-C", "2500").stdout.split() == numbers
