"""Deflection of a calender roll under an even line load, measured from the ends of its face.

Source: D. and I. Florescu, "The Computation of the Calender Rolls Deflection Using the
Stone-Gaevski Formulae", equations 2.1 and 2.2. x runs from the roll's center.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from restroll.mechanics.bores import ShapedBore
from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.quadrature import gauss_points
from restroll.mechanics.rest_roll import ring_inertia

THICK_WALL = 1.2
"""The least ratio of outer to inner diameter that the formulas are meant for (equation 1.2)."""

USUAL_SHEAR_SHARE = 0.1
"""The most that the source expects shear to contribute to the deflection."""

_STRIPS = 200


@dataclass(frozen=True)
class CalenderRoll:
    """Lengths in m and modulus in Pa. The bore is a diameter (0 for a solid roll) or a shape.

    `length` (L) carries the load; `bearing_offset` (h) runs from its end to the bearing's center.
    """

    length: float
    bearing_offset: float
    outer_diameter: float
    bore: float | ShapedBore
    modulus: float

    def __post_init__(self) -> None:
        require_positive(
            length=self.length, outer_diameter=self.outer_diameter, modulus=self.modulus
        )
        require(0 <= self.bearing_offset < math.inf, "the bearing offset cannot be negative")
        require(0 <= self.widest_bore < self.outer_diameter, "the bore leaves the roll no wall")

    @property
    def widest_bore(self) -> float:
        return self.bore.widest if isinstance(self.bore, ShapedBore) else self.bore

    @property
    def stone_terms(self) -> tuple[float, float, float]:
        """1, 24h/(5L) and 2(D/L)²: bending, the bearings' offset and shear (equation 2.1)."""
        offset, girth = self.bearing_offset / self.length, self.outer_diameter / self.length
        return 1.0, 24 / 5 * offset, 2 * girth**2

    def bore_diameter(self, x: float) -> float:
        """In m, at x in m."""
        return self.bore.diameter(x) if isinstance(self.bore, ShapedBore) else self.bore

    def center_deflection(self, line_load: float) -> float:
        """f = 5pL⁴/(384EI) · [1 + 24h/(5L) + 2(D/L)²] in m, p in N/m (Stone, equation 2.1).

        >>> round(CalenderRoll(1, 0.03, 0.1, 0.05, 160e9).center_deflection(62e3) * 1e3, 3)
        1.276
        """
        return self.deflections(line_load, [0.0])[0]

    def deflections(self, line_load: float, positions: Sequence[float]) -> list[float]:
        """The deflection in m at each x in m, under p in N/m (Gaevski, equation 2.2):

        f = 5pL⁴/(384EI) · {1 + 24h/(5L) + 2(D/L)² − 8u²·[3/5 + 12h/(5L) + (D/L)² − 2u²/5]}

        with u = x/L, which the printed equation has lost. A shaped bore is integrated instead.

        >>> roll = CalenderRoll(1, 0.03, 0.1, 0.05, 160e9)
        >>> [round(f * 1e3, 2) for f in roll.deflections(62e3, [-0.2, 0.4, 0.5])]
        [1.04, 0.41, 0.0]
        """
        half = self.length / 2
        require(0 <= line_load < math.inf, "the line load cannot be negative")
        on_face = all(abs(x) <= half * (1 + 1e-9) for x in positions)
        require(on_face, "a position lies beyond the end of the face")
        positions = [min(max(x, -half), half) for x in positions]
        if isinstance(self.bore, ShapedBore):
            return [line_load * f for f in self._integrated(positions, self.bore.corners)]
        scale = 5 * line_load * self.length**4 / (384 * self._stiffness(0))
        _, offset, shear = self.stone_terms
        # Equation 2.2 in factors, so that the face's ends come out as exactly zero.
        squares = [(x / half) ** 2 for x in positions]
        return [scale * (1 - square) * (1 - square / 5 + offset + shear) for square in squares]

    def _stiffness(self, x: float) -> float:
        return self.modulus * ring_inertia(self.outer_diameter, self.bore_diameter(x))

    def _integrated(self, positions: list[float], corners: Sequence[float]) -> list[float]:
        """Per unit line load: curvature M/EI integrated twice, and shear strain once.

        Stone's third term amounts to a shear strain of 5D²·V/(24EI). Taking it with the local I
        makes a cylindrical bore give equation 2.2 exactly.
        """
        half = self.length / 2
        cuts = {half * (2 * strip / _STRIPS - 1) for strip in range(_STRIPS + 1)}
        cuts.update(positions, (x for x in corners if abs(x) < half))
        slope, fall = 0.0, {-half: 0.0}
        for start, end in pairwise(sorted(cuts)):
            fall[end] = fall[start] + slope * (end - start)
            for x, dx in gauss_points(start, end):
                moment = (half**2 - x**2) / 2 + half * self.bearing_offset
                flex = dx / self._stiffness(x)
                fall[end] -= flex * (moment * (end - x) + 5 / 24 * self.outer_diameter**2 * x)
                slope -= flex * moment
        return [fall[x] - fall[half] * ((x + half) / self.length) for x in positions]
