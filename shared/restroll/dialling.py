"""Opening a connection to the broker: address, login, TLS and protocol version."""

import select
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from restroll.config.services import MQTT_PORT, MQTT_TLS_PORT, TLS_SCHEMES, Address, MqttTable
from restroll.errors import InputError

KEEPALIVE_S = 4  # a half-open connection is given up after twice this
CONNECT_TIMEOUT_S = 1.5  # connecting blocks the caller's loop
VERDICT_TIMEOUT_S = 0.2  # a broker sends session tickets or a refusal within one round trip
SESSION_EXPIRY_S = 7 * 86400  # MQTT 5 only; under 3.1.1 the broker decides
RECEIVE_MAXIMUM = 1000  # MQTT 5 only: unacknowledged messages that the broker may send


class Dialler:
    """Makes clients for the configured broker, or for each node of a cluster in turn."""

    def __init__(self, settings: MqttTable, client_id: str, persistent: bool) -> None:
        if settings.url is None:
            raise ValueError("a link needs the broker's url")
        self._settings, self._client_id, self._persistent = settings, client_id, persistent
        self._urls = [urlsplit(url) for url in (settings.url, *settings.fallback_urls)]
        # Else the start of the password would be taken for a port, and appear in the log.
        if any("@" in url.path + url.query + url.fragment for url in self._urls):
            raise InputError("mqtt.url: in a password, write / as %2F, ? as %3F and # as %23")
        self._tls = _tls(settings) if any(u.scheme in TLS_SCHEMES for u in self._urls) else None

    @property
    def address(self) -> Address:
        url = self._urls[0]
        usual_port = MQTT_TLS_PORT if url.scheme in TLS_SCHEMES else MQTT_PORT
        return Address(url.hostname or "", url.port or usual_port)

    def try_next_node(self) -> None:
        self._urls.append(self._urls.pop(0))

    def new_client(self) -> Client:
        settings, url = self._settings, self._urls[0]
        is_5 = settings.protocol == "5"
        client = Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            clean_session=None if is_5 else not self._persistent,
            protocol=MQTTProtocolVersion.MQTTv5 if is_5 else MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
            manual_ack=self._persistent,
        )
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.max_inflight_messages = 0  # no window: an alarm never queues behind limits
        if username := settings.username or (url.username and unquote(url.username)):
            secret = settings.password and settings.password.get_secret_value()
            client.username_pw_set(username, secret or (url.password and unquote(url.password)))
        if url.scheme in TLS_SCHEMES:
            client.tls_set_context(self._tls)
        return client

    def connect(self, client: Client) -> None:
        """Raises OSError."""
        options: dict[str, Any] = {}
        if self._settings.protocol == "5":
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.SessionExpiryInterval = SESSION_EXPIRY_S if self._persistent else 0
            properties.ReceiveMaximum = RECEIVE_MAXIMUM
            options = {"clean_start": not self._persistent, "properties": properties}
        try:
            client.connect(*self.address, KEEPALIVE_S, **options)
            connection: Any = client.socket()
            if isinstance(connection, ssl.SSLSocket) and client.want_write():
                _await_verdict(connection)
        except (ssl.SSLError, ConnectionResetError) as error:
            if self._urls[0].scheme not in TLS_SCHEMES:
                raise
            raise OSError(_tls_problem(error)) from None
        # Nagle's algorithm would hold a small alarm message back for up to 40 ms.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _await_verdict(connection: ssl.SSLSocket) -> None:
    """TLS 1.3 refuses a client certificate only after the handshake, and paho drops the reason.

    CONNECT has not gone out yet, so this cannot swallow a packet.
    """
    if connection.version() != "TLSv1.3":
        return
    if select.select([connection], [], [], VERDICT_TIMEOUT_S)[0]:
        with suppress(ssl.SSLWantReadError):
            if not connection.recv(1):
                raise ConnectionResetError


def _tls_problem(error: OSError) -> str:
    """OpenSSL's finding, with the setting that mends it."""
    if not isinstance(error, ssl.SSLCertVerificationError):
        cause = (getattr(error, "reason", None) or "the broker hung up").lower().replace("_", " ")
        return (
            f"TLS failed ({cause}); check that this is the broker's TLS port, and mqtt.cert_file "
            "if it asks for a client certificate"
        )
    finding = error.verify_message.rstrip(".")
    if "mismatch" in finding:
        advice = "mqtt.url must use a name that the certificate has"
    elif "expired" in finding or "not yet valid" in finding:
        advice = "check its dates and this machine's clock"
    else:
        advice = "mqtt.ca_file must hold the authority that signed it"
    return f"its certificate is not trusted ({finding}); {advice}"


@contextmanager
def corked(connection: Any) -> Iterator[None]:
    """Where the system can, send what is written in one go: each send wakes the broker."""

    def cork(is_on: bool) -> None:
        if connection is not None and hasattr(socket, "TCP_CORK"):
            with suppress(OSError):  # it has just been closed
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, is_on)

    cork(True)
    try:
        yield
    finally:
        cork(False)


def _tls(settings: MqttTable) -> ssl.SSLContext:
    key = "ca_file"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            key = "cert_file and key_file"
            # Without a password OpenSSL would ask the terminal for an encrypted key's.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
    except OSError as error:
        cause = "not PEM, not a pair, or encrypted" if isinstance(error, ssl.SSLError) else None
        raise InputError(f"mqtt.{key}: cannot be used: {cause or error.strerror}") from None
    return context
