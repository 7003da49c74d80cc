"""What an incoming message turns into."""

from typing import Literal

from msgspec import Struct

from restroll.messages import LoadedRoll, Sample

Reason = Literal["malformed", "unknown_unwinder", "internal_error"]

MOST_REFUSALS_A_MESSAGE = 100


class Delivery(Struct, gc=False):
    """For one unwinder: a roll message, samples in the order in which they were taken, or both."""

    press: str
    unwinder: str
    samples: list[Sample]
    roll: LoadedRoll | None = None
    is_current: bool = True
    """False for retained and historical values, which say nothing about the present."""


class Refusal(Struct, frozen=True):
    """A message, or a part of one, that could not be used."""

    reason: Reason
    topic: str
    cause: str


def at_most_some(taken: list[Delivery | Refusal]) -> list[Delivery | Refusal]:
    """All that one message delivers, and its first few different refusals."""
    refusals = dict.fromkeys(each for each in taken if isinstance(each, Refusal))
    if not refusals:
        return taken
    deliveries = [each for each in taken if isinstance(each, Delivery)]
    return [*deliveries, *list(refusals)[:MOST_REFUSALS_A_MESSAGE]]
