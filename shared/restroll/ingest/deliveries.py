"""What an incoming message turns into."""

from typing import Literal

from msgspec import Struct

from restroll.messages import LoadedRoll, Sample

Reason = Literal["malformed", "unknown_unwinder", "internal_error"]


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
