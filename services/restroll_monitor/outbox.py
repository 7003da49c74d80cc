"""What the monitor publishes, and how often."""

import math
import time
from dataclasses import dataclass

from msgspec.json import encode

from restroll.alarms import Alarm
from restroll.guard import UnwinderGuard
from restroll.link import Link
from restroll.messages import Assessment, SpeedLimit
from restroll.times import format_time
from restroll.topics import Topics

STATE_EVERY_S = 0.2
LIMIT_EVERY_S = 0.7  # with a tick of 0.1 s on top, still more than once a second
LIMIT_VALID_FOR_S = 3.0
LAST_SEQUENCE = 2**31 - 1  # fits a PLC's DINT


@dataclass(slots=True)
class _SentLimit:
    limit: SpeedLimit | None = None
    at: float = -math.inf
    sequence: int = 0


class Outbox:
    def __init__(self, link: Link, topics: Topics) -> None:
        self._link, self._topics = link, topics
        self._limits: dict[str, _SentLimit] = {}
        self._states: dict[UnwinderGuard, tuple[Assessment, float]] = {}

    def start_afresh(self) -> None:
        """After a new connection everything is due: the broker may have forgotten it."""
        self._states.clear()
        for sent in self._limits.values():
            sent.at = -math.inf

    def limit(self, press: str, limit: SpeedLimit, now: float) -> None:
        """At once when it falls, soon when it rises, and otherwise as a heartbeat."""
        sent = self._limits.get(press) or self._limits.setdefault(press, _SentLimit())
        if sent.limit and limit.speed_limit_m_s >= sent.limit.speed_limit_m_s:
            wait_s = LIMIT_EVERY_S if limit == sent.limit else STATE_EVERY_S
            if now - sent.at < wait_s:
                return
        sent.limit, sent.at, sent.sequence = limit, now, sent.sequence % LAST_SEQUENCE + 1
        document = {
            "speed_limit_m_s": limit.speed_limit_m_s,
            "reason": limit.reason,
            "limited_by": limit.limited_by,
            "sequence": sent.sequence,
            "valid_for_s": LIMIT_VALID_FOR_S,
            "ts": format_time(time.time()),
        }
        self._link.publish(self._topics.speed_limit(press), encode(document), qos=1, retain=True)

    def state(self, guard: UnwinderGuard, now: float) -> None:
        """The latest assessment, thinned, unless its alarms have changed."""
        latest = guard.latest
        sent, at = self._states.get(guard, (None, -math.inf))
        if latest is None or latest is sent:
            return
        if sent and now - at < STATE_EVERY_S and latest.alarms == sent.alarms:
            return
        self._states[guard] = latest, now
        topic = self._topics.state(latest.setup.press_name, latest.setup.unwinder_name)
        self._link.publish(topic, encode(latest.document()), retain=True)

    def alarm(self, alarm: Alarm) -> None:
        topic = self._topics.alarm(alarm.press, alarm.unwinder, alarm.kind)
        self._link.publish(topic, encode(alarm.document()), qos=1, retain=True)
