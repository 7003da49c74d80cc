"""First natural frequency and safe web speed of a rest roll in an unwinder.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", equations 5 to 12.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from restroll.mechanics.checks import require, require_positive

FIRST_MODE = 22.373
"""(βL)² of the first bending mode of a beam with both ends free, or both built in."""

VALIDATED_REST_PAPER = 0.045
"""Equation 7 was checked up to this paper thickness (m); beyond it, it overstates the frequency."""


def ring_area(outer_diameter: float, inner_diameter: float) -> float:
    """A = π/4 · (Do² − Di²) in m², from diameters in m (equations 11 and 12)."""
    return math.pi / 4 * (outer_diameter**2 - inner_diameter**2)


def ring_inertia(outer_diameter: float, inner_diameter: float) -> float:
    """I = π/64 · (Do⁴ − Di⁴) in m⁴, from diameters in m (equations 9 and 10)."""
    return math.pi / 64 * (outer_diameter**4 - inner_diameter**4)


@dataclass(frozen=True)
class Core:
    """A core: inner diameter and wall in m, flexural modulus in Pa, density in kg/m³."""

    inner_diameter: float
    wall: float
    modulus: float
    density: float

    def __post_init__(self) -> None:
        require_positive(**vars(self))

    @property
    def outer_diameter(self) -> float:
        return self.inner_diameter + 2 * self.wall


@dataclass(frozen=True)
class Paper:
    """The wound paper cylinder, not one sheet: modulus in Pa, density in kg/m³."""

    modulus: float
    density: float

    def __post_init__(self) -> None:
        require_positive(**vars(self))


def roll_mass(core: Core, paper: Paper, width: float, diameter: float) -> float:
    """m = Lc · (ρc·Ac + ρp·Ap) in kg, from sizes in m (equations 11 and 12).

    A diameter below the core's counts as the bare core, since a sensor may read a little low.

    >>> round(roll_mass(Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350), 4.32, 1.25))
    7038
    """
    require_positive(width=width, diameter=diameter)
    outer = core.outer_diameter
    tube, wound = ring_area(outer, core.inner_diameter), ring_area(max(diameter, outer), outer)
    return width * (core.density * tube + paper.density * wound)


@dataclass(frozen=True)
class ChuckCurve:
    """The chuck factor k (equation 6) over rest paper, as (thickness in m, k) points.

    It is linear between the points and level beyond them.

    >>> round(ChuckCurve(((0.0, 0.86), (0.02, 0.80))).at(0.005), 3)
    0.845
    """

    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        require(bool(self.points), "a chuck-factor curve needs at least one point")
        for rest_paper, factor in self.points:
            require(0 <= rest_paper < math.inf, "rest paper cannot be negative")
            require_positive(chuck_factor=factor)
        rising = all(a[0] < b[0] for a, b in pairwise(self.points))
        require(rising, "the points of a chuck-factor curve must rise in rest paper")

    def at(self, rest_paper: float) -> float:
        """The factor with `rest_paper` metres of paper on the core."""
        after = bisect_right(self.points, (rest_paper, math.inf))
        if after == 0:
            return self.points[0][1]
        if after == len(self.points):
            return self.points[-1][1]
        (x0, k0), (x1, k1) = self.points[after - 1], self.points[after]
        return k0 + (k1 - k0) * (rest_paper - x0) / (x1 - x0)


@dataclass(frozen=True)
class RestRoll:
    """A roll in its chucks. Width and chuck depth (Li) are in m.

    The chuck depth runs from the chuck's face to the middle of its furthest expanding element.
    """

    core: Core
    paper: Paper
    width: float
    chuck_depth: float
    chuck_factor: float | ChuckCurve

    def __post_init__(self) -> None:
        require_positive(width=self.width)
        require(self.chuck_depth >= 0, "the chuck depth cannot be negative")
        require(self.free_span > 0, "the two chucks together are as deep as the roll is wide")
        if not isinstance(self.chuck_factor, ChuckCurve):
            require_positive(chuck_factor=self.chuck_factor)

    @property
    def free_span(self) -> float:
        """L = Lc − 2·Li in m (equation 8)."""
        return self.width - 2 * self.chuck_depth

    def rest_paper(self, diameter: float) -> float:
        """The paper's radial thickness in m at an outer diameter in m."""
        return (diameter - self.core.outer_diameter) / 2

    def is_validated(self, diameter: float) -> bool:
        """Whether equation 7 has been checked against measurements at this diameter."""
        return self.rest_paper(diameter) <= VALIDATED_REST_PAPER + 1e-9

    def chuck_factor_at(self, diameter: float) -> float:
        """The chuck factor at an outer diameter in m."""
        factor = self.chuck_factor
        return factor.at(self.rest_paper(diameter)) if isinstance(factor, ChuckCurve) else factor

    def natural_frequency(self, diameter: float) -> float:
        """f₁ = k · 22.373/(2πL²) · √((Ec·Ic + Ep·Ip) / (ρc·Ac + ρp·Ap)) in Hz (equation 7).

        `diameter` is the roll's outer diameter in m. Web tension is left out: it adds about
        6 %, but goes away at the web cut.

        >>> core, paper = Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350)
        >>> round(RestRoll(core, paper, 4.32, 0.25, 0.85).natural_frequency(0.1915), 2)
        30.66
        """
        smallest, scale, core_stiffness, core_mass, paper_stiffness, paper_mass = self._terms
        require(smallest <= diameter < math.inf, "the diameter is smaller than the bare core")
        square = diameter * diameter
        stiffness = core_stiffness + paper_stiffness * square * square
        mass = core_mass + paper_mass * square
        return self.chuck_factor_at(diameter) * scale * math.sqrt(stiffness / mass)

    def safe_speed(self, diameter: float, safety_factor: float) -> float:
        """v = safe · π · Dp · f₁ in m/s (equation 5); with a factor of 1, the resonance speed.

        >>> core, paper = Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350)
        >>> round(RestRoll(core, paper, 4.32, 0.25, 0.85).safe_speed(0.1915, 0.8), 2)
        14.76
        """
        require(0 < safety_factor <= 1, "the safety factor must be above 0 and at most 1")
        return safety_factor * math.pi * diameter * self.natural_frequency(diameter)

    @cached_property
    def _terms(self) -> tuple[float, float, float, float, float, float]:
        """Equation 7 with all that does not depend on the diameter worked out once.

        The paper counts as a solid cylinder, so the core's terms give back the hole.
        """
        core, paper = self.core, self.paper
        outer, inner = core.outer_diameter, core.inner_diameter
        return (
            outer * (1 - 1e-9),
            FIRST_MODE / (math.tau * self.free_span**2),
            core.modulus * ring_inertia(outer, inner) - paper.modulus * ring_inertia(outer, 0),
            core.density * ring_area(outer, inner) - paper.density * ring_area(outer, 0),
            paper.modulus * ring_inertia(1, 0),
            paper.density * ring_area(1, 0),
        )
