"""The safe speed over a roll's whole life. It is not monotonic in the diameter."""

from array import array
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from restroll.config.setup import Setup
from restroll.mechanics.rest_roll import ChuckCurve

LARGEST_DIAMETER = 3.0  # m; no press takes a larger roll

# Half a millimetre apart at the core, where the curve bends, and 3 % wider with each step.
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
    """The configured safe speed (m/s) from `end` (m) upwards, as a table."""

    def __init__(self, setup: Setup, end: float) -> None:
        model = setup.model
        corners = []
        if isinstance(model.chuck_factor, ChuckCurve):
            corners = [model.core.outer_diameter + 2 * at for at, _ in model.chuck_factor.points]
        grid = {end + step for step in _STEPS} | {corner for corner in corners if corner > end}
        self.diameters = array("d", sorted(grid))
        safety_factor = setup.unwinder.safety_factor
        self.speeds = array("d", [model.safe_speed(each, safety_factor) for each in self.diameters])
        self._lowest = array("d", accumulate(self.speeds, min))

    def lowest(self, diameter: float = LARGEST_DIAMETER) -> float:
        """The lowest safe speed from `diameter` down to the end."""
        return interpolate(self.diameters, self._lowest, diameter)
