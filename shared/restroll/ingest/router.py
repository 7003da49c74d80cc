"""Finds the unwinders that a message speaks of, and decodes it for them."""

from restroll.config import Config
from restroll.decoding import decode_roll, decode_telemetry
from restroll.errors import InputError
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.link import Message
from restroll.topics import Topics

# NATS allows a client 255 subscriptions at QoS 1. Beyond this many presses, wildcards take over.
MOST_PRESSES_BY_NAME = 50


class Router:
    """For the presses that this monitor owns. Another monitor's messages are passed over."""

    def __init__(self, config: Config) -> None:
        self._topics = topics = Topics(config.mqtt.prefix)
        self._known = {(press, name) for press, name, _ in config.unwinders()}
        self._owned = owned = set(config.owned_presses)
        by_name = len(owned) < len(config.presses) and len(owned) <= MOST_PRESSES_BY_NAME
        self.filters = [
            topic(press, "+")
            for press in (sorted(owned) if by_name else "+")
            for topic in (topics.roll, topics.telemetry)
        ]

    def take(self, message: Message, arrived: float, now: float) -> list[Delivery | Refusal]:
        """Decode a message that came at the epoch time `arrived` and the monotonic time `now`."""
        press, unwinder, kind = self._topics.levels(message.topic)
        if (press, unwinder) not in self._known:
            cause = "no such unwinder in the configuration"
            return [Refusal("unknown_unwinder", message.topic, cause)]
        if press not in self._owned or not message.payload:
            return []
        try:
            if kind == "roll":
                return [Delivery(press, unwinder, [], decode_roll(message.payload))]
            samples, refused = decode_telemetry(message.payload, arrived)
        except InputError as error:
            return [Refusal("malformed", message.topic, str(error))]
        if message.retained:  # without a time of its own it cannot be placed in history
            samples = [sample for sample in samples if sample.ts is not None]
        return [
            Delivery(press, unwinder, samples, is_current=not message.retained),
            *(Refusal("malformed", message.topic, cause) for cause in refused),
        ]

    def tick(self, arrived: float, now: float) -> list[Delivery | Refusal]:
        """Samples that are due without a new message. Call it on every turn of the loop."""
        return []
