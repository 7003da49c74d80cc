"""The host application's connection: rebirth requests and STATE."""

import logging
import time
from typing import Any

from msgspec.json import encode

from restroll.config import Config
from restroll.errors import InputError
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.ingest.filters import disjoint
from restroll.ingest.payloads import parse_json
from restroll.ingest.sparkplug.nodes import NAMESPACE, Nodes
from restroll.ingest.sparkplug.wire import rebirth_request
from restroll.link import Link, Message

log = logging.getLogger(__name__)


class SparkplugHost:
    """A host needs a clean session, so it has a connection of its own."""

    @staticmethod
    def wanted(config: Config) -> bool:
        """Whether an unwinder of this monitor is fed by Sparkplug."""
        owned = set(config.owned_presses)
        return any(
            press in owned and unwinder.source and unwinder.source.is_sparkplug
            for press, _, unwinder in config.unwinders()
        )

    def __init__(self, config: Config, client_id: str) -> None:
        self._nodes = Nodes(config)
        host_id = config.sparkplug.host_id
        self._state_topic = f"{NAMESPACE}/STATE/{host_id}" if host_id else ""
        filters = disjoint([*self._nodes.filters, *([self._state_topic] if host_id else [])])
        self._link = Link(config.mqtt, client_id, filters, will=self._will if host_id else None)
        self._connections = self._connected_ms = 0

    @property
    def ready(self) -> bool:
        """Connected and subscribed."""
        return self._link.ready

    def poll(self, timeout_s: float) -> list[Delivery | Refusal]:
        """Send what waits, then return what arrives within the timeout."""
        link, nodes = self._link, self._nodes
        messages = link.poll(max(min(timeout_s, nodes.due - time.monotonic()), 0.0))
        now = time.monotonic()
        if self._connections != link.connections:
            self._connections = link.connections
            nodes.start_afresh()
            self._announce()
        taken: list[Delivery | Refusal] = []
        for message in messages:
            try:
                if message.topic != self._state_topic:
                    taken += nodes.take(message, time.time(), now)
                elif not message.retained and not _says_online(message.payload):
                    self._announce()  # the will of an earlier connection, come late
            except Exception as error:  # one message must never stop the protection of all
                log.debug("Failed on a Sparkplug message", exc_info=True)
                taken.append(Refusal("internal_error", message.topic, repr(error)))
        if link.ready:
            for topic in nodes.rebirths_due(now):
                link.publish(topic, rebirth_request(int(time.time() * 1e3)))
            link.flush()
        return taken + nodes.tick(now)

    def socket(self) -> Any:
        """To wait on beside other sockets; None without a connection."""
        return self._link.socket()

    def close(self) -> None:
        self._link.close()

    def _will(self) -> Message:
        # Edge nodes pair a death with its birth by the timestamp, so both bear this one.
        self._connected_ms = int(time.time() * 1e3)
        return Message(self._state_topic, self._state(online=False), retained=True)

    def _announce(self) -> None:
        if self._state_topic:
            self._link.publish(self._state_topic, self._state(online=True), qos=1, retain=True)

    def _state(self, online: bool) -> bytes:
        return encode({"online": online, "timestamp": self._connected_ms})


def _says_online(payload: bytes) -> bool:
    try:
        state = parse_json(payload)
    except InputError:
        return False
    return isinstance(state, dict) and state.get("online") is True
