"""From the broker's messages to the plant. No message can stop it."""

from collections.abc import Callable, Iterable
from typing import Any

import msgspec
from paho.mqtt.client import topic_matches_sub

from restroll.config import Config
from restroll.errors import InputError
from restroll.ingest import Delivery, Refusal, Router
from restroll.ingest.sparkplug import SparkplugHost
from restroll.ingest.standard import APART_S
from restroll.link import Link, Message
from restroll.topics import Topics
from restroll_monitor.backlog import Backlog
from restroll_monitor.plant import Plant
from restroll_monitor.refusals import Refusals

QUIET_S = 0.05


class Intake:
    """`take_own` is offered what may be one of restroll's own messages, and says if it was."""

    def __init__(
        self,
        config: Config,
        monitor_id: str,
        link: Link,
        take_own: Callable[[Plant, Message, float], bool],
    ) -> None:
        self.refusals = Refusals()
        self._id, self._link, self._take_own = monitor_id, link, take_own
        self._topics = Topics(config.mqtt.prefix)
        # Shaped like an unwinder's topic, so that it queues behind their telemetry.
        self.backlog = Backlog(link, self._topics.telemetry("monitors", monitor_id))
        self._sparkplug: SparkplugHost | None = None
        self._sources: object = None
        self._busy_at = self._arrived = 0.0
        self.reconfigure(config)

    def reconfigure(self, config: Config) -> None:
        """Readings that wait to be joined are kept, unless the sources have changed."""
        self._config, before = config, self._sources
        self._sources = _sources(config)
        if self._sources != before:
            self.pause()
            self._router = Router(config)
            self._wants_sparkplug = SparkplugHost.wanted(config)
            filters, marker = list(self._router.filters), self.backlog.topic
            is_heard = any(topic_matches_sub(each, marker) for each in filters)
            self._link.change_filters(filters if is_heard else [*filters, marker])

    def socket(self) -> Any:
        return self._sparkplug and self._sparkplug.socket()

    def pause(self) -> None:
        """Give up the Sparkplug connection until the next `take`."""
        if self._sparkplug:
            self._sparkplug.close()
            self._sparkplug = None

    def sign_on(self, now: float) -> None:
        standard = {self._topics.telemetry("+", "+"), self._topics.roll("+", "+")}
        self.backlog.start(now, has_other_queues=not standard.issuperset(self._router.filters))

    def take(self, plant: Plant, messages: list[Message], now: float, wall: float) -> None:
        backlog, router = self.backlog, self._router
        if messages:
            self._busy_at = now
        backlog.tick(now, is_quiet=now - self._busy_at > QUIET_S)
        for message in messages:
            topic = message.topic
            try:
                if topic == backlog.topic:
                    backlog.take(message, now)
                elif topic.endswith("/telemetry") or not self._take_own(plant, message, wall):
                    # Later than every sample before it, so that those without `ts` stay in order.
                    arrived = self._arrived = max(wall, min(self._arrived, wall + 0.1))
                    is_old = backlog.is_draining or message.redelivered
                    self._deliver(plant, router.take(message, arrived, now), topic, is_old, now)
            except msgspec.DecodeError as error:
                self.refusals.add(Refusal("malformed", topic, str(error)), now)
            except Exception as error:  # one message must never stop the protection of all
                self.refusals.add(Refusal("internal_error", topic, repr(error)), now)
        try:
            if due := router.tick(wall, now):
                self._deliver(plant, due, "", backlog.is_draining, now)
            if self._wants_sparkplug:
                self._sparkplug = self._sparkplug or SparkplugHost(
                    self._config, f"restroll-{self._id}-sparkplug"
                )
                self._deliver(plant, self._sparkplug.poll(0), "spBv1.0", False, now)
        except Exception as error:
            self.refusals.add(Refusal("internal_error", "", repr(error)), now)

    def _deliver(
        self,
        plant: Plant,
        items: Iterable[Delivery | Refusal],
        topic: str,
        is_old: bool,
        now: float,
    ) -> None:
        for item in items:
            if isinstance(item, Refusal):
                self.refusals.add(item, now)
                continue
            try:
                plant.deliver(item, is_old, now)
            except InputError as error:
                self.refusals.add(Refusal("malformed", topic, str(error)), now)
            if item.samples:
                self._arrived = max(self._arrived, item.samples[-1].arrived + APART_S)


def _sources(config: Config) -> object:
    """All of a configuration that decoding depends on."""
    presses = {
        name: (
            press.telemetry,
            press.limit_output,
            {n: u.source for n, u in press.unwinders.items()},
        )
        for name, press in config.presses.items()
    }
    return config.owned_presses, config.telemetry, config.sparkplug, presses
