"""A router on a clock of the test's own, and the gateway examples."""

import json
from pathlib import Path

from restroll.ingest import Delivery, Refusal, Router
from restroll.link import Message
from tests.support import reference

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples" / "gateways"
TELEMETRY = "restroll/gravure-1/a/telemetry"
SOURCE = "\n[presses.gravure-1.unwinders.a.source]\n"
MATERIALS = reference.PLANT.partition("[presses.")[0]


def press_named(name, more=""):
    """The reference press under another name. `more` follows the keys of its unwinder."""
    return (reference.PLANT.removeprefix(MATERIALS) + more).replace("gravure-1", name) + "\n"


def example_messages(name):
    lines = (EXAMPLES / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return [tuple(line.split(" ", 1)) for line in lines]


def example_plant(*names):
    """Several examples as one configuration: they share their core and their paper."""
    first, *others = ((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8") for name in names)
    return first + "".join(text[text.index("\n[presses.") :] for text in others)


def readings(sample):
    return sample.diameter_mm, sample.rpm, sample.vibration_mm


class Feeder:
    """`samples` and `causes` are what the last message gave, once its scan had closed."""

    def __init__(self, plant=reference.PLANT, decoder=Router):
        self.config = reference.config(plant)
        self.decoder = decoder(self.config)
        self.now = 0.0

    def send(self, topic, payload, after_s=0.2, retained=False, settle=True):
        if not isinstance(payload, bytes):
            payload = (payload if isinstance(payload, str) else json.dumps(payload)).encode()
        self.now += after_s
        wall = reference.START + self.now
        taken = self.decoder.take(Message(topic, payload, retained), wall, self.now)
        if settle:
            clocks = (
                (wall, self.now + 0.1) if isinstance(self.decoder, Router) else (self.now + 0.1,)
            )
            taken += self.decoder.tick(*clocks)
        self.deliveries = [each for each in taken if isinstance(each, Delivery)]
        self.causes = [each.cause for each in taken if isinstance(each, Refusal)]
        self.samples = [sample for each in self.deliveries for sample in each.samples]
        return [readings(sample) for sample in self.samples]


def mapped(source, **options):
    return Feeder(reference.PLANT + SOURCE + source, **options)
