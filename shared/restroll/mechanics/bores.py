"""The shapes of a calender roll's bore. Lengths are in m, and x runs from the roll's center.

Source: D. and I. Florescu, "The Computation of the Calender Rolls Deflection Using the
Stone-Gaevski Formulae", models II to IV.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from restroll.mechanics.checks import require, require_positive


@dataclass(frozen=True)
class EllipsoidBore:
    """Narrows from the center to `end_diameter` at ±`half_length`, and goes on as a cylinder."""

    center_diameter: float
    end_diameter: float
    half_length: float

    def __post_init__(self) -> None:
        require_positive(center_diameter=self.center_diameter, half_length=self.half_length)
        require(0 <= self.end_diameter < self.center_diameter, "an ellipsoid narrows to its ends")

    @property
    def semi_axis(self) -> float:
        """c = R₁·c₁/√(R₁² − R₀²) in m (equation 1.5).

        >>> round(EllipsoidBore(0.082, 0.04, 0.47).semi_axis, 3)
        0.538
        """
        return self.half_length / math.sqrt(1 - (self.end_diameter / self.center_diameter) ** 2)

    @property
    def widest(self) -> float:
        return self.center_diameter

    @property
    def corners(self) -> tuple[float, ...]:
        """Where the profile is not smooth."""
        return -self.half_length, self.half_length

    def diameter(self, x: float) -> float:
        """d = 2R₁·√(1 − x²/c²) in m (equation 1.3).

        >>> round(EllipsoidBore(0.082, 0.04, 0.47).diameter(0.47), 3)
        0.04
        """
        if abs(x) >= self.half_length:
            return self.end_diameter
        return self.center_diameter * math.sqrt(1 - (x / self.semi_axis) ** 2)


@dataclass(frozen=True)
class TabulatedBore:
    """(x, diameter) points, linear between and level beyond. Two at one x make a step.

    With no negative x, the points describe one half of a symmetric bore.

    >>> round(TabulatedBore(((0.0, 0.08), (0.5, 0.04))).diameter(-0.25), 3)
    0.06
    """

    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        require(bool(self.points), "a bore needs at least one point")
        for x, diameter in self.points:
            require(math.isfinite(x), "a bore's positions must be finite")
            require(0 <= diameter < math.inf, "a bore's diameter cannot be negative")
        in_order = all(a[0] <= b[0] for a, b in pairwise(self.points))
        require(in_order, "a bore's points must run from left to right")

    @classmethod
    def cones(cls, center_diameter: float, end_diameter: float, half_length: float) -> Self:
        """Two truncated cones that meet at the center (models III and IV)."""
        require_positive(half_length=half_length)
        return cls(((0.0, center_diameter), (half_length, end_diameter)))

    @property
    def widest(self) -> float:
        return max(diameter for _, diameter in self.points)

    @property
    def corners(self) -> tuple[float, ...]:
        """Where the profile may not be smooth."""
        return tuple(side * x for x, _ in self.points for side in (-1, 1))

    def diameter(self, x: float) -> float:
        """The bore's diameter in m at x."""
        if self.points[0][0] >= 0:
            x = abs(x)
        after = bisect_right(self.points, x, key=lambda point: point[0])
        if after == 0:
            return self.points[0][1]
        if after == len(self.points):
            return self.points[-1][1]
        (x0, d0), (x1, d1) = self.points[after - 1], self.points[after]
        return d0 + (d1 - d0) * (x - x0) / (x1 - x0)


ShapedBore = EllipsoidBore | TabulatedBore
