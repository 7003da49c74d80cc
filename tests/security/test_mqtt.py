"""Logins, TLS and client certificates against a real Mosquitto, over both protocol versions."""

import subprocess
from urllib.parse import quote

import pytest
import trustme

from restroll.config.services import MqttTable
from restroll.errors import InputError
from restroll.link import Link
from tests.support.programs import Mosquitto, require
from tests.support.waiting import wait_for

SECRET = "p@ss:/wörd#1"

both_protocols = pytest.mark.parametrize("protocol", ["3.1.1", "5"])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mqtt")
    for name in ("plant", "other"):
        authority = trustme.CA()
        authority.cert_pem.write_to_path(folder / f"{name}-ca.pem")
        for holder, identity in (("broker", "127.0.0.1"), ("client", "restroll.plant.example")):
            issued = authority.issue_cert(identity, common_name=holder)
            issued.cert_chain_pems[0].write_to_path(folder / f"{name}-{holder}.pem")
            issued.private_key_pem.write_to_path(folder / f"{name}-{holder}.key")
    add_user = [require("mosquitto_passwd"), "-b", "-c", folder / "passwords", "restroll", SECRET]
    subprocess.run(add_user, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def brokers(files):
    login = f"allow_anonymous false\npassword_file {files}/passwords\n"
    tls = f"certfile {files}/plant-broker.pem\nkeyfile {files}/plant-broker.key\n"
    mutual = f"cafile {files}/plant-ca.pem\nrequire_certificate true\nuse_identity_as_username true"
    with (
        Mosquitto(files / "plain", login) as plain,
        Mosquitto(files / "tls", login + tls) as secure,
        Mosquitto(files / "mutual", f"allow_anonymous false\n{tls}{mutual}") as strict,
    ):
        yield {"plain": plain.port, "tls": secure.port, "mutual": strict.port}


@pytest.fixture
def settings(files, brokers):
    """Settings that fit one of the brokers, with changes."""

    def make(kind, protocol, **changes):
        scheme = "mqtt" if kind == "plain" else "mqtts"
        table = {"url": f"{scheme}://127.0.0.1:{brokers[kind]}", "protocol": protocol}
        if kind != "plain":
            table["ca_file"] = "plant-ca.pem"
        if kind == "mutual":
            table |= {"cert_file": "plant-client.pem", "key_file": "plant-client.key"}
        else:
            table |= {"username": "restroll", "password": SECRET}
        table = {key: value for key, value in (table | changes).items() if value}
        paths = {key: files / name for key, name in table.items() if key.endswith("_file")}
        return MqttTable.parse(table | paths, "test")

    return make


def outcome(settings):
    """A message that went through the broker, or why none could."""
    link = Link(settings, "security-test", ["echo"])
    untried = link.problem
    try:
        wait_for(lambda: link.poll(0.02) or link.ready or link.problem != untried)
        if not link.ready:
            return link.problem
        link.publish("echo", b"hello", qos=1)
        return wait_for(lambda: link.poll(0.02))[0].payload
    finally:
        link.close()


@both_protocols
@pytest.mark.parametrize("kind", ["plain", "tls", "mutual"])
def test_a_message_goes_through(settings, kind, protocol):
    assert outcome(settings(kind, protocol)) == b"hello"


@both_protocols
def test_the_login_may_be_in_the_url(settings, brokers, protocol):
    url = f"mqtt://restroll:{quote(SECRET, safe='')}@127.0.0.1:{brokers['plain']}"
    assert outcome(settings("plain", protocol, url=url, username=None, password=None)) == b"hello"


@both_protocols
@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        ("plain", {"password": "wrong-secret"}, "Not authorized"),
        ("tls", {"password": "wrong-secret"}, "Not authorized"),
        ("tls", {"username": None, "password": None}, "Not authorized"),
        ("tls", {"ca_file": "other-ca.pem"}, "mqtt.ca_file must hold the authority"),
        ("tls", {"ca_file": None}, "mqtt.ca_file must hold the authority"),
        ("mutual", {"cert_file": None, "key_file": None}, "mqtt.cert_file"),
        (
            "mutual",
            {"cert_file": "other-client.pem", "key_file": "other-client.key"},
            "mqtt.cert_file",
        ),
    ],
)
def test_a_refusal_is_explained(settings, caplog, protocol, kind, changes, words):
    assert words in outcome(settings(kind, protocol, **changes))
    assert words in caplog.text
    assert "wrong-secret" not in caplog.text
    assert SECRET not in caplog.text


def test_a_certificate_for_another_name_is_refused(settings, brokers):
    url = f"mqtts://localhost:{brokers['tls']}"
    assert "mqtt.url must use a name" in outcome(settings("tls", "5", url=url))


def test_tls_at_a_plain_port_is_explained(settings, brokers):
    url = f"mqtts://127.0.0.1:{brokers['plain']}"
    assert "TLS port" in outcome(settings("tls", "5", url=url))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ca_file": "absent.pem"}, "mqtt.ca_file: cannot be used: No such file"),
        ({"key_file": "other-client.key"}, "mqtt.cert_file and key_file: .* not a pair"),
    ],
)
def test_unusable_files_are_named(settings, changes, words):
    with pytest.raises(InputError, match=words):
        outcome(settings("mutual", "5", **changes))
