"""A roll as it really is, whatever the monitor believes. SI units."""

import cmath
import math
from dataclasses import dataclass

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.rest_roll import RestRoll, ring_area


@dataclass(frozen=True, kw_only=True)
class TrueRoll:
    """Lengths are in m; `runout_phase` is the high spot's lead over the heavy spot, in rad."""

    model: RestRoll
    caliper: float
    start_diameter: float
    splice_diameter: float
    damping_ratio: float
    eccentricity: float
    runout: float = 0.0
    runout_phase: float = 0.0

    def __post_init__(self) -> None:
        require_positive(caliper=self.caliper, damping_ratio=self.damping_ratio)
        require(self.eccentricity >= 0, "the eccentricity cannot be negative")
        require(self.runout >= 0, "the run-out cannot be negative")
        core = self.model.core.outer_diameter
        require(self.splice_diameter >= core * (1 - 1e-9), "the splice is inside the core")
        require(self.start_diameter > self.splice_diameter, "the roll starts under its splice")

    def web_left(self, diameter: float) -> float:
        """s = π/4 · (D² − Ds²) / caliper: the metres of web from `diameter` to the splice."""
        return ring_area(diameter, self.splice_diameter) / self.caliper

    def diameter_with(self, web_left: float) -> float:
        """The diameter when `web_left` metres remain before the splice."""
        return math.sqrt(self.splice_diameter**2 + 4 / math.pi * self.caliper * web_left)

    def amplitude(self, ratio: float) -> float:
        """|e·r² / (1 − r² + 2iζr) + run-out·exp(iφ)| in m, zero to peak, at frequency ratio r.

        The first term is the steady unbalance whirl of a rotor with one mode. A sensor on the
        roll's surface sees the run-out on top of it, also once per turn.
        """
        square = ratio * ratio
        whirl = self.eccentricity * square / complex(1 - square, 2 * self.damping_ratio * ratio)
        return abs(whirl + cmath.rect(self.runout, self.runout_phase))
