"""The press's main drive: how the web speed follows the operator and the limit. SI units."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from restroll.mechanics.checks import require, require_positive


@dataclass(frozen=True, kw_only=True)
class Drive:
    """Speeds are in m/s and ramps in m/s². `set_speed` is what the operator asks for."""

    set_speed: float
    start_speed: float
    acceleration: float
    deceleration: float
    reaction_s: float
    obeys_limit: bool = True

    def __post_init__(self) -> None:
        require_positive(acceleration=self.acceleration, deceleration=self.deceleration)
        for name in ("set_speed", "start_speed", "reaction_s"):
            require(0 <= getattr(self, name) < math.inf, f"{name} must be finite and not negative")


class _Order(NamedTuple):
    due: float
    limit: float
    expires: float


class SpeedControl:
    """Ramps are integrated exactly, so the size of a step does not change the result."""

    def __init__(self, drive: Drive) -> None:
        self.drive = drive
        self.time = 0.0
        self.speed = drive.start_speed
        self._pending: deque[_Order] = deque()
        self._order = _Order(0.0, math.inf, 0.0)
        self._stale_at = 0.0

    def set_limit(self, limit: float, valid_for_s: float = math.inf) -> None:
        """Hear a limit now and act on it after the reaction time."""
        require(limit >= 0, "a speed limit cannot be negative")
        due = self.time + self.drive.reaction_s
        self._pending.append(_Order(due, limit, due + valid_for_s))
        self._stale_at = self.time + valid_for_s

    def advance(self, dt: float) -> float:
        """Let `dt` seconds pass and return the metres of web that ran."""
        end, web, pending = self.time + dt, 0.0, self._pending
        while self.time < end:
            while pending and pending[0].due <= self.time:
                self._order = pending.popleft()
            until = min(end, pending[0].due) if pending else end
            target = self.drive.set_speed
            if self.drive.obeys_limit:
                target = min(target, self._order.limit)
                fresh_until = min(self._order.expires, self._stale_at)
                if self.time < fresh_until:
                    until = min(until, fresh_until)
                else:
                    # A stale limit still slows the press, but is no leave to speed up.
                    target = min(target, self.speed)
            web += self._ramp(target, until - self.time)
            self.time = until
        return web

    def _ramp(self, target: float, dt: float) -> float:
        start = self.speed
        rate = self.drive.acceleration if target > start else -self.drive.deceleration
        ramp_s = min((target - start) / rate, dt)
        self.speed = target if ramp_s < dt else max(start + rate * dt, 0.0)
        return (start + self.speed) / 2 * ramp_s + self.speed * (dt - ramp_s)
