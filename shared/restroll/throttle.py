"""A bound on how often something is logged."""


class Throttle:
    """A token bucket: `burst` at once, then one more every `every_s` seconds."""

    def __init__(self, burst: int, every_s: float) -> None:
        self._burst, self._every_s = burst, every_s
        self._tokens = float(burst)
        self._asked: float | None = None
        self._held_back = 0

    def allows(self, now: float) -> bool:
        """Whether one more may pass at the monotonic time `now`."""
        if self._asked is not None:
            self._tokens = min(self._burst, self._tokens + (now - self._asked) / self._every_s)
        self._asked = now
        if self._tokens < 1:
            self._held_back += 1
            return False
        self._tokens -= 1
        return True

    def take_held_back(self) -> int:
        """How many were held back since this was last asked."""
        count, self._held_back = self._held_back, 0
        return count
