"""A broker connection that is driven from the caller's own loop and mends itself."""

import logging
import math
import select
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from restroll.config.services import Address, MqttTable
from restroll.dialling import Dialler, corked
from restroll.throttle import Throttle

log = logging.getLogger(__name__)

HANDSHAKE_TIMEOUT_S = 10.0  # of silence, before the last SUBACK
TALKATIVE_PATIENCE_S = 3.0
RETRY_S = 0.5  # short, since the press has no fresh limit meanwhile
MESSAGES_PER_POLL, BYTES_PER_POLL = 100, 64_000  # so that a flood holds back nothing that goes out
SHORT_LIFE_S, SHORT_LIVES = 15.0, 3  # so many connections in a row this short are a loop


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool = False
    redelivered: bool = False


class Link:
    """No thread runs behind it: `poll` does all reading, writing and reconnecting.

    Each connection gets a new client, so nothing queued for an old one goes out late.
    `filters` are subscribed at QoS 1, and `live_filters` at QoS 0, for which nothing is queued.
    With `persistent`, the broker keeps the session and messages wait for `acknowledge`.
    `is_talkative` promises an answer every second, so silence shows a dead line before pings do.
    """

    def __init__(
        self,
        settings: MqttTable,
        client_id: str,
        filters: Sequence[str],
        will: Callable[[], Message] | Message | None = None,
        *,
        live_filters: Sequence[str] = (),
        persistent: bool = False,
        is_talkative: bool = False,
    ) -> None:
        self.ready = False
        """Connected, with every subscription granted."""
        self.connections = 0
        """Goes up each time the link becomes ready."""
        self.may_connect = True
        self.session_present = False
        """Whether the broker had kept the session, and so may have a backlog."""
        self.received = 0
        """How many messages have needed acknowledging so far."""
        self.heard_at = 0.0
        """When the broker last sent anything, on the monotonic clock."""
        self.problem = "not connected yet"
        self._dialler = Dialler(settings, client_id, persistent)
        self._client_id, self._will, self._persistent = client_id, will, persistent
        self._patience_s = TALKATIVE_PATIENCE_S if is_talkative else math.inf
        self._filters = dict.fromkeys(live_filters, 0) | dict.fromkeys(filters, 1)
        self._asked: dict[int | None, list[str]] = {}
        self._client: Client | None = None
        self._inbox: deque[tuple[Message, int]] = deque()  # with the id to acknowledge, or 0
        self._unacknowledged: deque[int] = deque()
        self._polled_at = self._steady_since = 0.0
        self._failure: str | None = None
        self._attempted, self._short_lives = -RETRY_S, 0
        self._complaints = Throttle(burst=2, every_s=30)

    @property
    def address(self) -> Address:
        return self._dialler.address

    def poll(self, timeout_s: float, also: Sequence[Any] = ()) -> list[Message]:
        """Send what waits, then return what arrives until the timeout or input on `also`."""
        began = time.monotonic()
        if began - self._polled_at > 1:  # this process stood still, and asked nothing
            self._steady_since = began
        self._polled_at = began
        if self._client is None and not self._inbox:
            self._connect()
        self.flush()
        client = self._client
        # paho reads as many packets at a time as it has messages in flight, so some may be left.
        if is_behind := bool(self._inbox):
            self.heard_at = time.monotonic()
        elif self._has_input(timeout_s, also) and client is not None:
            self.heard_at = time.monotonic()
            self._read(client)
        if client is not None:
            if not is_behind:  # else paho would take our not reading for the broker's silence
                client.loop_misc()
            # Mosquitto grants the subscriptions only after all of a session's backlog.
            if not self.ready and began - max(self._attempted, self.heard_at) > HANDSHAKE_TIMEOUT_S:
                self._fail("it does not answer as an MQTT broker")
            if self.ready and began - max(self.heard_at, self._steady_since) > self._patience_s:
                self._fail("it has stopped answering")
            if self._failure or client.socket() is None:
                self._drop(self._failure or "the connection was closed")
        return self._hand_over()

    def socket(self) -> Any:
        """To wait on beside other sockets; None without a connection."""
        return self._client and self._client.socket()

    def publish(self, topic: str, payload: bytes, *, qos: int = 0, retain: bool = False) -> None:
        """Queue a message. Without a connection it is dropped: send afresh on the next one."""
        if self._client is not None and self.ready:
            self._client.publish(topic, payload, qos, retain)

    def acknowledge(self, received: int) -> None:
        """Acknowledge, in order, what had come when `self.received` stood at that number."""
        waiting, client = self._unacknowledged, self._client
        count = min(received - self.received + len(waiting), len(waiting))
        if client and count > 0:
            for _ in range(count):
                client.ack(waiting.popleft(), 1)
            with corked(client.socket()):
                client.loop_write()

    def change_filters(self, filters: Sequence[str]) -> None:
        """Replace the QoS 1 subscriptions without a break in those that stay."""
        old = self._filters
        self._filters = {f: 0 for f, qos in old.items() if not qos} | dict.fromkeys(filters, 1)
        if self._client is not None and self._client.is_connected():
            if added := [each for each in self._filters if each not in old]:
                self._subscribe(self._client, added)
            if gone := [each for each in old if each not in self._filters]:
                self._client.unsubscribe(gone)

    def resubscribe(self) -> None:
        """Have the broker send its retained messages again."""
        if self._client is not None and self.ready:
            self._subscribe(self._client, list(self._filters))

    def flush(self) -> None:
        """Write what the socket will take now."""
        if self._client is not None and self._client.want_write():
            self._client.loop_write()

    def close(self) -> None:
        """Say what the will would have said, wait briefly for the broker to have it, and go."""
        client, self.may_connect = self._client, False
        if client is None:
            return
        if self.ready and (will := self._last_words()):
            farewell = client.publish(will.topic, will.payload, 1, will.retained)
            deadline = time.monotonic() + 2
            while self.ready and time.monotonic() < deadline:
                if farewell.rc or farewell.is_published():
                    break
                self.poll(0.05)
        client.disconnect()
        client.loop_write()
        self._client, self.ready = None, False

    def _last_words(self) -> Message | None:
        will = self._will
        return will if will is None or isinstance(will, Message) else will()

    def _connect(self) -> None:
        if not self.may_connect or time.monotonic() - self._attempted < RETRY_S:
            return
        self._attempted, self._failure = time.monotonic(), None
        client = self._dialler.new_client()
        if will := self._last_words():
            client.will_set(will.topic, will.payload, 1, will.retained)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message
        client.on_socket_register_write = lambda *_: None  # tells paho that `flush` writes
        try:
            self._dialler.connect(client)
        except OSError as error:
            self._drop(error.strerror or str(error))
        else:
            self._client = client

    def _read(self, client: Client) -> None:
        inbox = self._inbox
        for _ in range(2 * MESSAGES_PER_POLL):
            before = len(inbox)
            client.loop_read()
            if len(inbox) >= MESSAGES_PER_POLL:
                return
            # Most often a message comes alone, and asking costs less than a read that fails.
            if len(inbox) in (before, 1) and not self._has_input(0, ()):
                return

    def _hand_over(self) -> list[Message]:
        inbox, size, messages = self._inbox, 0, list[Message]()
        while inbox and len(messages) < MESSAGES_PER_POLL and size < BYTES_PER_POLL:
            message, mid = inbox.popleft()
            messages.append(message)
            size += len(message.payload)
            if mid:
                self.received += 1
                self._unacknowledged.append(mid)
        return messages

    def _has_input(self, timeout_s: float, also: Sequence[Any]) -> bool:
        connection = self.socket()
        if hasattr(connection, "pending") and connection.pending():  # TLS has read ahead
            return True
        reading = [each for each in (connection, *also) if each is not None]
        if not reading:
            time.sleep(timeout_s)
            return False
        blocked = timeout_s and connection and self._client and self._client.want_write()
        return (
            connection in select.select(reading, [connection] if blocked else [], [], timeout_s)[0]
        )

    def _fail(self, problem: str) -> None:
        self._failure = self._failure or problem

    def _drop(self, problem: str) -> None:
        if (connection := self.socket()) is not None:
            connection.close()
        now = time.monotonic()
        if self.ready:
            self._short_lives = self._short_lives + 1 if now - self._attempted < SHORT_LIFE_S else 0
            if self._short_lives >= SHORT_LIVES:
                problem = (
                    "it keeps closing the connection; most likely another client uses the same "
                    f"client id, {self._client_id}. Give each monitor its own monitor.id"
                )
        if (self.ready and self._short_lives <= SHORT_LIVES) or self._complaints.allows(now):
            what = "Lost" if self.ready else "Waiting for"
            log.warning("%s the broker at %s: %s", what, self.address, problem)
        self._client, self.ready, self.problem = None, False, problem
        # Their ids mean nothing on the next connection.
        self._unacknowledged.clear()
        for _ in range(len(self._inbox)):
            self._inbox.append((self._inbox.popleft()[0], 0))
        self._asked.clear()
        self._dialler.try_next_node()

    def _subscribe(self, client: Client, filters: list[str]) -> None:
        self._asked[client.subscribe([(each, self._filters[each]) for each in filters])[1]] = (
            filters
        )

    def _on_connect(
        self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, __: Any
    ) -> None:
        if reason.is_failure:
            self._fail(f"it refuses the connection ({reason})")
        else:
            self.session_present = flags.session_present
            self._subscribe(client, list(self._filters))

    def _on_subscribe(
        self, _: Client, __: Any, mid: int, reasons: list[ReasonCode], ___: Any
    ) -> None:
        answers = zip(self._asked.pop(mid, ()), reasons, strict=False)
        if refused := [topic for topic, reason in answers if reason.is_failure]:
            self._fail(f"it refuses the subscription to {', '.join(refused)}")
        elif not self.ready:
            self.ready = True
            self.connections += 1
            if self._short_lives < SHORT_LIVES:
                log.info("Connected to the broker at %s", self.address)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        # An exception here would break paho's reading, so this only collects.
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = "\N{REPLACEMENT CHARACTER}"
        received = Message(topic, bytes(message.payload), bool(message.retain), bool(message.dup))
        self._inbox.append((received, message.mid if message.qos and self._persistent else 0))
