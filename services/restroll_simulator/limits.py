"""The press's side of the ``speed-limit`` topic: which messages it may believe."""

import math

import msgspec

from restroll.errors import InputError
from restroll_simulator.press import SimulatedPress


class _Limit(msgspec.Struct):
    speed_limit_m_s: float
    sequence: int
    valid_for_s: float


class LimitReader:
    """A limit is fresh only if it arrives live with a new `sequence`. No clocks are compared."""

    def __init__(self, press: SimulatedPress) -> None:
        self._press = press
        self._sequence: int | None = None
        self._limit = math.inf

    def take(self, payload: bytes, *, retained: bool = False) -> None:
        """Pass a message on to the press. One that cannot be used raises InputError."""
        try:
            message = msgspec.json.decode(payload, type=_Limit)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise InputError(f"not a speed limit: {error}") from None
        if message.speed_limit_m_s < 0 or message.valid_for_s < 0:
            raise InputError("not a speed limit: a value is negative")
        # Any change counts, not only a rise: a restarted monitor may count from the beginning.
        fresh = not retained and message.sequence != self._sequence
        self._sequence = message.sequence
        if fresh or message.speed_limit_m_s < self._limit:
            self._limit = message.speed_limit_m_s
            self._press.set_limit(self._limit, message.valid_for_s if fresh else 0.0)
