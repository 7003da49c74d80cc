"""Redundant monitors. They share one client id, so the broker lets only one be connected.

That one holds the session with its unacknowledged messages. The others only listen for its
heartbeat, and keep the memories that it leaves on the broker.
"""

import logging
import random

import msgspec

from restroll.config import Config
from restroll.link import Link, Message
from restroll.status import MonitorStatus
from restroll.topics import Topics

log = logging.getLogger(__name__)

HEARTBEAT_S = 0.5  # at the longest, for a redundant monitor
VACANT_AFTER_S = 2.2
RESUME_AFTER_S = 1.2  # the monitor that was active goes first, after a restart of the broker
AFTER_WILL_S = 0.7  # a takeover sets off the will too, but a heartbeat follows it


class Standby:
    def __init__(self, config: Config, monitor_id: str, instance: str) -> None:
        self.memories: dict[str, bytes] = {}
        self.is_standing_by = True
        self._id, self._instance = monitor_id, instance
        self._topics = topics = Topics(config.mqtt.prefix)
        self.link = Link(
            config.mqtt,
            f"restroll-{monitor_id}-{instance}",
            [],  # at QoS 1 a NATS cluster that has lost a node is slow to grant them
            live_filters=[
                topics.monitor(monitor_id),
                topics.monitor_memory(monitor_id, "+"),
                topics.monitor_status(monitor_id),
            ],
            is_talkative=True,  # it hears its own heartbeat
        )
        self._vacant_at = self._announced_at = 0.0
        self._has_heard_another = False

    def is_vacant(self, now: float, is_connected: bool) -> bool:
        """Listen, and say whether this monitor may connect as the active one."""
        for message in self.link.poll(0):
            self._take(message, now, is_connected)
        if is_connected or not self.link.ready:
            self._wait(now)
        if self.is_standing_by and now - self._announced_at > HEARTBEAT_S:
            self._announced_at = now
            status = msgspec.json.encode(MonitorStatus(self._instance, standing_by=True))
            self.link.publish(self._topics.monitor_status(self._id), status)
        return now >= self._vacant_at

    def take_over(self) -> None:
        self.is_standing_by = self._has_heard_another = False
        log.info("This monitor is now the active one")

    def _take(self, message: Message, now: float, is_connected: bool) -> None:
        try:
            match self._topics.levels(message.topic)[2:]:
                case ["memory", press]:
                    self.memories[press] = message.payload
                case ["status"] if not is_connected:
                    status = msgspec.json.decode(message.payload, type=MonitorStatus)
                    if status.instance != self._instance and not status.standing_by:
                        self._yield(now)
                case [] if not message.retained and b"false" in message.payload:
                    self._vacant_at = min(self._vacant_at, now + AFTER_WILL_S + _jitter())
        except msgspec.DecodeError:
            return  # not from a monitor

    def _yield(self, now: float) -> None:
        if not self._has_heard_another:
            log.info("Another monitor is active; this one stands by")
        self.is_standing_by = self._has_heard_another = True
        self._wait(now)

    def _wait(self, now: float) -> None:
        self._vacant_at = now + (
            VACANT_AFTER_S + _jitter() if self.is_standing_by else RESUME_AFTER_S
        )


def _jitter() -> float:
    """So that two standbys seldom step in at once. If they do, the broker keeps the later one."""
    return random.uniform(0, 0.4)
