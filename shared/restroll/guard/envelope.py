"""The safe speed over a roll's whole life, and the braking curve that keeps a press under it."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from restroll.mechanics.rest_roll import ChuckCurve, RestRoll

# Half a millimetre apart at the end, where the curve bends, and 3 % wider with each step.
_STEPS = tuple(0.0005 * (1.03**index - 1) / 0.03 for index in range(180))


def interpolate(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Linear between the points and level beyond them; `xs` must not fall."""
    after = bisect_right(xs, x)
    if after == 0:
        return ys[0]
    if after == len(xs):
        return ys[-1]
    x0, y0 = xs[after - 1], ys[after - 1]
    return y0 + (ys[after] - y0) * (x - x0) / (xs[after] - x0)


class Envelope:
    """The safe speed (m/s) from the diameter `end` (m) upwards. It is not monotonic."""

    def __init__(self, model: RestRoll, safety_factor: float, end: float) -> None:
        corners = []
        if isinstance(model.chuck_factor, ChuckCurve):
            corners = [model.core.outer_diameter + 2 * at for at, _ in model.chuck_factor.points]
        grid = {end + step for step in _STEPS} | {corner for corner in corners if corner > end}
        self.diameters = array("d", sorted(grid))
        self.speeds = array("d", [model.safe_speed(each, safety_factor) for each in self.diameters])
        self.floor = min(self.speeds)
        """The lowest safe speed that the roll can have."""
        self._lowest = array("d", accumulate(self.speeds, min))
        self.floor_at = self.diameters[self.speeds.index(self.floor)]
        """The diameter at which it has it."""

    def lowest(self, diameter: float) -> float:
        """The lowest safe speed from `diameter` down to the end."""
        if diameter >= self.floor_at:
            return self.floor
        return interpolate(self.diameters, self._lowest, diameter)


shared_envelope = lru_cache(maxsize=256)(Envelope)


class BrakingCurve:
    """The least, over all diameters d still to come, of √(v(d)² + 2·a·s).

    v is the envelope's speed times `share`, a the deceleration in m/s², and
    s = π/4 · (D² − d²) / caliper the web until then, all lengths in m.
    """

    def __init__(
        self, envelope: Envelope, share: float, deceleration: float, caliper: float
    ) -> None:
        self.envelope, self.share, self.caliper = envelope, share, caliper
        self._area_per_metre = 4 * caliper / math.pi
        gain = 2 * deceleration / self._area_per_metre
        # v(d)² + gain·(D² − d²) parts into a term of d and one of D, so a running least will do.
        points = zip(envelope.diameters, envelope.speeds, strict=True)
        least = accumulate(((share * v) ** 2 - gain * d * d for d, v in points), min)
        limits = [
            math.sqrt(term + gain * d * d)
            for term, d in zip(least, envelope.diameters, strict=True)
        ]
        self._limits = array("d", limits)
        self._rising = array("d", list(accumulate(reversed(limits), min))[::-1])

    def limit(self, diameter: float, web_ahead: float = 0.0) -> float:
        """The speed that holds from now until `web_ahead` more metres have passed."""
        diameters = self.envelope.diameters
        later = math.sqrt(max(diameter * diameter - self._area_per_metre * web_ahead, 0.0))
        then = interpolate(diameters, self._limits, later)
        return min(then, interpolate(diameters, self._limits, diameter)) if web_ahead else then

    def diameter_for(self, speed: float) -> float:
        """The diameter at which the curve falls under `speed`."""
        return interpolate(self._rising, self.envelope.diameters, speed)
