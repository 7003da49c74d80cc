import contextlib
import os
import queue
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import paho.mqtt.client as mqtt
import psutil
import pytest
from paho.mqtt.enums import CallbackAPIVersion

from restroll.errors import RestrollError
from restroll_cli.broker import EmbeddedBroker
from restroll_cli.nats_program import find_nats_server
from restroll_cli.ports import is_free
from tests.support.ports import HOST, reserve_port
from tests.support.processes import assert_all_end
from tests.support.waiting import wait_for

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX system")

PARENT = """
import pathlib, sys, time
from restroll_cli.broker import EmbeddedBroker
with EmbeddedBroker(pathlib.Path(sys.argv[1]), int(sys.argv[2])):
    print("ready", flush=True)
    time.sleep(60)
"""


@contextlib.contextmanager
def connected(port: int, will: str | None = None) -> Iterator[mqtt.Client]:
    client = mqtt.Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    if will:
        client.will_set(will, b"gone", qos=1, retain=True)
    client.connect(HOST, port)
    client.loop_start()
    try:
        wait_for(client.is_connected, what="CONNACK")
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


def retain(port: int, topic: str, payload: bytes) -> None:
    with connected(port) as client:
        wait_for(client.publish(topic, payload, qos=1, retain=True).is_published, what="PUBACK")


def subscribe(client: mqtt.Client, topic: str) -> queue.Queue[mqtt.MQTTMessage]:
    messages: queue.Queue[mqtt.MQTTMessage] = queue.Queue()
    granted: list[mqtt.ReasonCode] = []
    client.on_message = lambda _client, _data, message: messages.put(message)
    client.on_subscribe = lambda _client, _data, _mid, codes, _properties: granted.extend(codes)
    client.subscribe(topic, qos=1)
    assert wait_for(lambda: granted, what="SUBACK") == [1]
    return messages


def retained(port: int, topic: str) -> bytes:
    with connected(port) as client:
        message = subscribe(client, topic).get(timeout=15)
    assert message.retain
    return message.payload


def server_of(broker: EmbeddedBroker) -> psutil.Process:
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            ours = f"--store_dir={broker.folder}" in process.cmdline()
            if ours and process.name().startswith("nats-server"):
                return process
    raise AssertionError("no nats-server runs")


def put_on_path(monkeypatch: pytest.MonkeyPatch, folder: Path, version: str) -> Path:
    """A nats-server that tells its version and can do nothing else."""
    program = folder / "nats-server"
    program.write_text(
        f'#!/bin/sh\n[ "$1" = --version ] && echo "nats-server: v{version}" && exit\n'
        "echo 'cannot serve' >&2\nexit 1\n"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))
    return program


def test_listens_on_loopback_only(embedded_broker: EmbeddedBroker) -> None:
    sockets = server_of(embedded_broker).net_connections()
    assert {each.laddr.ip for each in sockets} == {HOST}
    assert 4222 not in {each.laddr.port for each in sockets}
    assert embedded_broker.url == f"mqtt://{HOST}:{embedded_broker.port}"


def test_qos_1_delivers_a_burst_in_order(embedded_broker: EmbeddedBroker) -> None:
    with connected(embedded_broker.port) as monitor, connected(embedded_broker.port) as press:
        messages = subscribe(monitor, "restroll/#")
        for number in range(1000):  # more than may be unacknowledged at once
            press.publish("restroll/p1/a/telemetry", number, qos=1)
        received = [messages.get(timeout=15) for _ in range(1000)]
    assert [(int(each.payload), each.qos) for each in received] == [(n, 1) for n in range(1000)]


def test_carries_two_megabytes(embedded_broker: EmbeddedBroker) -> None:
    payload = os.urandom(2 * 1024 * 1024)
    with connected(embedded_broker.port) as client:
        messages = subscribe(client, "large")
        client.publish("large", payload, qos=1)
        assert messages.get(timeout=15).payload == payload


def test_sends_the_last_will(embedded_broker: EmbeddedBroker) -> None:
    with connected(embedded_broker.port) as watcher:
        messages = subscribe(watcher, "monitors/+")
        with connected(embedded_broker.port, will="monitors/one") as monitor:
            monitor.socket().shutdown(socket.SHUT_RDWR)
            assert messages.get(timeout=15).payload == b"gone"
    assert retained(embedded_broker.port, "monitors/one") == b"gone"


@pytest.mark.parametrize(
    "name", ["press hall's $HOME [é] #1", pytest.param('a "b" \\n %s *', marks=posix_only)]
)
def test_retained_messages_outlast_a_restart_in_any_folder(tmp_path: Path, name: str) -> None:
    port = reserve_port()
    broker = EmbeddedBroker(tmp_path / name, port)
    with broker:
        retain(port, "p1/speed-limit", b"14.7")
    broker.revive()  # must not undo the stop
    assert is_free(HOST, port)
    with broker:
        assert retained(port, "p1/speed-limit") == b"14.7"
    assert [each.name for each in tmp_path.iterdir()] == [name]
    assert (tmp_path / name / "jetstream").is_dir()
    assert (tmp_path / name / "nats.log").is_file()


def test_revives_after_a_kill(
    embedded_broker: EmbeddedBroker, caplog: pytest.LogCaptureFixture
) -> None:
    port = embedded_broker.port
    retain(port, "p1/speed-limit", b"14.7")
    assert retained(port, "p1/speed-limit") == b"14.7"
    embedded_broker.revive()
    assert not caplog.records

    server_of(embedded_broker).kill()
    wait_for(lambda: embedded_broker.revive() or caplog.records, what="a warning")
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    log = embedded_broker.folder / "nats.log"
    wait_for(lambda: log.exists() and "Server is ready" in log.read_text(), what="the restart")
    assert retained(port, "p1/speed-limit") == b"14.7"


def test_no_orphan_when_the_parent_is_killed(tmp_path: Path) -> None:
    port = reserve_port()
    command = [sys.executable, "-c", PARENT, str(tmp_path), str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as parent:
        try:
            assert parent.stdout.readline() == "ready\n"
            retain(port, "p1/speed-limit", b"14.7")
            family = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    with EmbeddedBroker(tmp_path, port):  # at once, as a service manager would
        assert_all_end(family)
        assert retained(port, "p1/speed-limit") == b"14.7"


def test_does_not_take_another_broker_for_its_own(
    embedded_broker: EmbeddedBroker, tmp_path: Path
) -> None:
    with (
        pytest.raises(RestrollError, match=f"{embedded_broker.port}: the port is in use"),
        EmbeddedBroker(tmp_path, embedded_broker.port),
    ):
        pass


def test_refuses_a_folder_in_use(embedded_broker: EmbeddedBroker) -> None:
    with (
        pytest.raises(RestrollError, match="another restroll"),
        EmbeddedBroker(embedded_broker.folder, reserve_port()),
    ):
        pass


@pytest.mark.parametrize(
    ("obstacle", "message"), [("broker", "cannot use"), ("broker/jetstream", "start.*JetStream")]
)
def test_an_unusable_store_is_one_clear_line(tmp_path: Path, obstacle: str, message: str) -> None:
    (tmp_path / obstacle).parent.mkdir(exist_ok=True)
    (tmp_path / obstacle).touch()
    with (
        pytest.raises(RestrollError, match=message) as raised,
        EmbeddedBroker(tmp_path / "broker", reserve_port()),
    ):
        pass
    assert "\n" not in str(raised.value)


@posix_only
@pytest.mark.parametrize(("version", "taken"), [("2.9.10", False), ("2.10.0", True), ("?", False)])
def test_takes_the_server_on_path_if_new_enough(
    monkeypatch: pytest.MonkeyPatch, tmp_path: Path, version: str, taken: bool
) -> None:
    program = put_on_path(monkeypatch, tmp_path, version)
    assert (find_nats_server() == program) is taken


@posix_only
def test_says_why_the_server_did_not_start(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    put_on_path(monkeypatch, tmp_path, "2.11.0")
    with (
        pytest.raises(RestrollError, match="did not start: cannot serve"),
        EmbeddedBroker(tmp_path / "broker", reserve_port()),
    ):
        pass
