"""A broker connection that is driven from the caller's own loop and mends itself."""

import logging
import select
import socket
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from restroll.config.services import MQTT_PORT, Address, MqttTable
from restroll.throttle import Throttle

log = logging.getLogger(__name__)

KEEPALIVE_S = 5  # a half-open connection is given up after twice this
CONNECT_TIMEOUT_S = 2.0  # connecting blocks the caller's loop
HANDSHAKE_TIMEOUT_S = 10.0  # from the socket's opening to the last SUBACK
RETRY_S = 0.5  # short, since the press has no fresh limit meanwhile
MESSAGES_PER_POLL = 100  # so that a flood cannot hold back what has to go out


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool = False


class Link:
    """No thread runs behind it: `poll` does all reading, writing and reconnecting.

    Each connection gets a new client, so nothing queued for an old one goes out late.
    """

    def __init__(
        self,
        settings: MqttTable,
        client_id: str,
        filters: Sequence[str],
        will: Message | Callable[[], Message] | None = None,
    ) -> None:
        if settings.url is None:
            raise ValueError("a link needs the broker's url")
        url = urlsplit(settings.url)
        self.address = Address(url.hostname or "", url.port or MQTT_PORT)
        self.ready = False
        """Connected, with every subscription granted."""
        self.connections = 0
        """Goes up each time the link becomes ready."""
        self.problem = "not connected yet"
        self._username = settings.username or (url.username and unquote(url.username))
        secret = settings.password and settings.password.get_secret_value()
        self._password = secret or (url.password and unquote(url.password))
        self._client_id, self._filters, self._will = client_id, filters, will
        self._client: Client | None = None
        self._inbox: list[Message] = []
        self._failure: str | None = None
        self._attempted = -RETRY_S
        self._complaints = Throttle(burst=1, every_s=30)

    def poll(self, timeout_s: float) -> list[Message]:
        """Send what waits, then return what arrives within the timeout."""
        if self._client is None:
            self._connect()
        client = self._client
        if client is None:
            time.sleep(timeout_s)
            return []
        self.flush()
        for turn in range(MESSAGES_PER_POLL):
            if not self._wait_for_input(client, 0 if turn else timeout_s):
                break
            client.loop_read()
        client.loop_misc()
        if not self.ready and time.monotonic() - self._attempted > HANDSHAKE_TIMEOUT_S:
            self._fail("it does not answer as an MQTT broker")
        if self._failure or client.socket() is None:
            self._drop(self._failure or "the connection was closed")
        inbox, self._inbox = self._inbox, []
        return inbox

    def socket(self) -> Any:
        """To wait on beside other sockets; None without a connection."""
        return self._client and self._client.socket()

    def publish(self, topic: str, payload: bytes, *, qos: int = 0, retain: bool = False) -> None:
        """Queue a message. Without a connection it is dropped: send afresh on the next one."""
        if self._client is not None and self.ready:
            self._client.publish(topic, payload, qos, retain)

    def flush(self) -> None:
        """Write what the socket will take now."""
        if self._client is not None and self._client.want_write():
            self._client.loop_write()

    def close(self) -> None:
        """Say what the will would have said, wait briefly for the broker to have it, and go."""
        client = self._client
        if client is None:
            return
        if self.ready and self._will:
            farewell = client.publish(self._will.topic, self._will.payload, 1, self._will.retained)
            deadline = time.monotonic() + 2
            while self.ready and time.monotonic() < deadline:
                if farewell.rc or farewell.is_published():
                    break
                self.poll(0.05)
        client.disconnect()
        client.loop_write()
        self._client, self.ready = None, False

    def _connect(self) -> None:
        if time.monotonic() - self._attempted < RETRY_S:
            return
        self._attempted, self._failure = time.monotonic(), None
        client = Client(CallbackAPIVersion.VERSION2, self._client_id)
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.max_inflight_messages = 0  # no window: an alarm never queues behind limits
        if self._username:
            client.username_pw_set(self._username, self._password)
        if self._will is not None:
            will = self._will if isinstance(self._will, Message) else self._will()
            client.will_set(will.topic, will.payload, 1, will.retained)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message
        client.on_socket_register_write = lambda *_: None  # tells paho that `flush` writes
        try:
            client.connect(*self.address, KEEPALIVE_S)
            connection: Any = client.socket()
            # Nagle's algorithm would hold a small alarm message back for up to 40 ms.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            self._drop(error.strerror or str(error))
        else:
            self._client = client

    def _wait_for_input(self, client: Client, timeout_s: float) -> bool:
        connection = client.socket()
        if connection is None:
            return False
        writing = [connection] if timeout_s and client.want_write() else []
        return bool(select.select([connection], writing, [], timeout_s)[0])

    def _fail(self, problem: str) -> None:
        self._failure = self._failure or problem

    def _drop(self, problem: str) -> None:
        if self._client is not None and (connection := self._client.socket()) is not None:
            connection.close()
        if self.ready:
            log.warning("Lost the broker at %s: %s", self.address, problem)
        elif self._complaints.allows(time.monotonic()):
            log.warning("Waiting for the broker at %s: %s", self.address, problem)
        self._client, self.ready, self.problem = None, False, problem

    def _on_connect(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._fail(f"it refuses the connection ({reason})")
        else:
            client.subscribe([(topic, 1) for topic in self._filters])

    def _on_subscribe(
        self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], ____: Any
    ) -> None:
        answers = zip(self._filters, reasons, strict=False)
        if refused := [topic for topic, reason in answers if reason.is_failure]:
            self._fail(f"it refuses the subscription to {', '.join(refused)}")
            return
        self.ready = True
        self.connections += 1
        log.info("Connected to the broker at %s", self.address)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        # An exception here would break paho's reading, so this only collects.
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = "\N{REPLACEMENT CHARACTER}"
        self._inbox.append(Message(topic, bytes(message.payload), bool(message.retain)))
