"""Finds the unwinders that a message speaks of, and decodes it for them."""

from typing import NamedTuple

from restroll.config import Config
from restroll.config.source_checks import is_output
from restroll.config.source_paths import split_share
from restroll.errors import InputError
from restroll.ingest.deliveries import Delivery, Refusal, at_most_some
from restroll.ingest.dialect import Dialect
from restroll.ingest.filters import disjoint, matches
from restroll.ingest.joining import Joiners
from restroll.ingest.mapping import Mapping
from restroll.ingest.search import Payload
from restroll.ingest.standard import decode_clean, decode_roll, decode_tolerantly
from restroll.link import Message
from restroll.topics import Topics

# NATS allows a client 255 subscriptions at QoS 1. Beyond this many presses, wildcards take over.
MOST_PRESSES_BY_NAME = 50
MOST_TOPICS_REMEMBERED, LONGEST_TOPIC_REMEMBERED = 4096, 256

Route = list[tuple[Mapping, list[str]]]


class _Arm(NamedTuple):
    press: str
    unwinder: str
    dialect: Dialect


class Router:
    """For the presses that this monitor owns. Another monitor's messages are passed over."""

    def __init__(self, config: Config) -> None:
        self._topics = topics = Topics(config.mqtt.prefix)
        self._prefix = config.mqtt.prefix + "/"
        self._presses, self._owned = set(config.presses), set(config.owned_presses)
        self._limits = {p.limit_output.topic for p in config.presses.values() if p.limit_output}
        self._telemetry: dict[str, _Arm] = {}
        self._rolls: dict[str, _Arm] = {}
        self._mappings: list[Mapping] = []
        self._routes: dict[str, Route] = {}
        self._joiners = Joiners()
        for press, name, unwinder in config.unwinders():
            if press in self._owned:
                arm = _Arm(press, name, Dialect.of(config, press))
                self._rolls[topics.roll(press, name)] = arm
                self._telemetry[topics.telemetry(press, name)] = arm
                if unwinder.source and not unwinder.source.is_sparkplug:
                    self._mappings.append(Mapping(config, press, name))
        mapped = [topic for mapping in self._mappings for topic in mapping.topics]
        for topic in mapped:  # a mapping may give a standard topic another shape
            self._telemetry.pop(split_share(topic)[1], None)
        owned = sorted(self._owned)
        by_name = len(owned) < len(config.presses) and len(owned) <= MOST_PRESSES_BY_NAME
        standard = [
            topic(press, "+")
            for press in (owned if by_name else "+")
            for topic in (topics.roll, topics.telemetry)
        ]
        self.filters = disjoint(standard + mapped)

    def take(self, message: Message, arrived: float, now: float) -> list[Delivery | Refusal]:
        """Decode a message that came at the epoch time `arrived` and the monotonic time `now`."""
        arm = self._telemetry.get(message.topic)
        if arm is not None and not message.retained:
            samples = decode_clean(message.payload, arrived, arm.dialect)
            if samples:
                return [Delivery(arm.press, arm.unwinder, samples)]
        if not message.payload:  # it only deletes a retained message
            return []
        try:
            if arm is not None:
                return _telemetry(arm, message, arrived)
            if arm := self._rolls.get(message.topic):
                roll = decode_roll(message.payload, arm.dialect)
                return [Delivery(arm.press, arm.unwinder, [], roll)]
        except InputError as error:
            return [Refusal("malformed", message.topic, str(error))]
        if route := self._route(message.topic):
            return self._mapped(route, message, arrived, now)
        if self._is_for_a_stranger(message.topic):
            cause = "no such unwinder in the configuration"
            return [Refusal("unknown_unwinder", message.topic, cause)]
        return []

    def tick(self, arrived: float, now: float) -> list[Delivery | Refusal]:
        """Samples that are due without a new message. Call it on every turn of the loop."""
        return self._joiners.tick(now)

    def reads(self, topic: str) -> bool:
        """Whether messages on this topic can feed one of this monitor's unwinders."""
        return topic in self._telemetry or topic in self._rolls or bool(self._route(topic))

    def unseen(self, topic: str) -> list[str]:
        """The readings that the mappings of this topic have yet to find."""
        return [f"{each.name}: {gap}" for each, _ in self._route(topic) for gap in each.unseen()]

    def is_own(self, topic: str) -> bool:
        """Whether restroll itself publishes on this topic."""
        below = topic.removeprefix(self._prefix)
        return topic in self._limits or (below != topic and is_output(below))

    def _mapped(
        self, route: Route, message: Message, arrived: float, now: float
    ) -> list[Delivery | Refusal]:
        payload, taken = Payload(message.payload), []
        for mapping, filters in route:
            taken += mapping.take(filters, message, payload, arrived, now)
            self._joiners.watch(mapping.joiner)
        return at_most_some(taken)

    def _route(self, topic: str) -> Route:
        route = self._routes.get(topic)
        if route is None:
            route = [
                (mapping, filters)
                for mapping in ([] if self.is_own(topic) else self._mappings)
                if (filters := [each for each in mapping.topics if self._reaches(each, topic)])
            ]
            if len(self._routes) >= MOST_TOPICS_REMEMBERED:
                self._routes.clear()
            if len(topic) <= LONGEST_TOPIC_REMEMBERED:
                self._routes[topic] = route
        return route

    def _reaches(self, topic_filter: str, topic: str) -> bool:
        """Only a filter that spells the prefix out reaches under it."""
        plain = split_share(topic_filter)[1]
        if topic.startswith(self._prefix) and not plain.startswith(self._prefix):
            return False
        return topic == plain or (("+" in plain or "#" in plain) and matches(plain, topic))

    def _is_for_a_stranger(self, topic: str) -> bool:
        if not topic.startswith(self._prefix) or self.is_own(topic):
            return False
        press, *rest = self._topics.levels(topic)
        is_anothers = press in self._presses and press not in self._owned
        return rest[1:] in (["telemetry"], ["roll"]) and not is_anothers


def _telemetry(arm: _Arm, message: Message, arrived: float) -> list[Delivery | Refusal]:
    samples, refused = decode_tolerantly(message.payload, arrived, arm.dialect)
    if message.retained:  # without a time of its own it cannot be placed in history
        samples = [sample for sample in samples if sample.ts is not None]
    taken: list[Delivery | Refusal] = []
    if samples:
        taken.append(Delivery(arm.press, arm.unwinder, samples, is_current=not message.retained))
    if not refused:
        return taken
    return at_most_some([*taken, *(Refusal("malformed", message.topic, c) for c in refused)])
