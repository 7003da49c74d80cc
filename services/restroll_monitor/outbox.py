"""What the monitor publishes, and how often."""

import math
import time
from dataclasses import dataclass, field

from msgspec.json import encode

from restroll.alarms import Alarm
from restroll.config import Config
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
    # Taken from the clock, so that it goes on rising after a restart or a takeover.
    sequence: int = field(default_factory=lambda: int(time.time() * 100) % LAST_SEQUENCE)


class Outbox:
    def __init__(self, link: Link, topics: Topics, config: Config) -> None:
        self.config = config
        self._link, self._topics = link, topics
        self._limits: dict[str, _SentLimit] = {}
        self._states: dict[UnwinderGuard, tuple[Assessment, float]] = {}

    def start_afresh(self) -> None:
        """After a new connection everything is due: the broker may have forgotten it."""
        self._states.clear()
        self._limits.clear()

    def limit(self, press: str, limit: SpeedLimit, now: float) -> bool:
        """At once when it falls, soon when it rises, and otherwise as a heartbeat.

        Returns whether a changed limit went out.
        """
        sent = self._limits.get(press) or self._limits.setdefault(press, _SentLimit())
        is_news = limit != sent.limit
        is_falling = sent.limit is None or limit.speed_limit_m_s < sent.limit.speed_limit_m_s
        wait_s = 0.0 if is_falling else STATE_EVERY_S if is_news else LIMIT_EVERY_S
        if now - sent.at < wait_s or not self._link.ready:
            return False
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
        if (table := self.config.presses.get(press)) and (bare := table.limit_output):
            payload = bare.payload(limit.speed_limit_m_s)
            self._link.publish(bare.topic, payload, qos=1, retain=bare.retain)
        return is_news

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
