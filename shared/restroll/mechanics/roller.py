"""Deflection, slope and crown of a roller on self-aligning bearings.

Source: J. J. Shelton, "Deflection and Critical Velocity of Rollers", equations 6 to 35.
x runs from the roller's center. A load is a total force, spread evenly over a centered width.
"""

import math
from dataclasses import dataclass

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.rest_roll import ring_inertia

SLENDER_LIMIT = 0.2
"""Above this ratio of diameter to face length, Shelton advises against leaving out shear."""

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class StubShaft:
    """Each of a live-shaft roller's two journals: diameters in m, modulus in Pa.

    `head_weight` (N) is that of the head which joins one journal to the shell.
    """

    diameter: float
    modulus: float
    inner_diameter: float = 0.0
    head_weight: float = 0.0

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, modulus=self.modulus)
        require(0 <= self.inner_diameter < self.diameter, "the bore leaves the stub shaft no wall")
        require(0 <= self.head_weight < math.inf, "a head's weight cannot be negative")

    @property
    def stiffness(self) -> float:
        """Es·Is in N·m²."""
        return self.modulus * ring_inertia(self.diameter, self.inner_diameter)


@dataclass(frozen=True)
class Roller:
    """Lengths in m, modulus in Pa, and the weight of the shell with its cover in N.

    A dead-shaft roller has its bearings at the ends of the face. Where they are further apart
    and there is no `stub`, the journals count as rigid.
    """

    face_length: float
    bearing_span: float
    outer_diameter: float
    inner_diameter: float
    modulus: float
    weight: float = 0.0
    stub: StubShaft | None = None

    def __post_init__(self) -> None:
        require_positive(
            face_length=self.face_length,
            bearing_span=self.bearing_span,
            outer_diameter=self.outer_diameter,
            modulus=self.modulus,
        )
        require(0 <= self.inner_diameter < self.outer_diameter, "the bore leaves the shell no wall")
        require(self.face_length <= self.bearing_span * _ROUNDING, "bearings lie inside the face")
        require(0 <= self.weight < math.inf, "the shell's weight cannot be negative")

    @property
    def stiffness(self) -> float:
        """E·I of the shell in N·m²."""
        return self.modulus * ring_inertia(self.outer_diameter, self.inner_diameter)

    @property
    def has_journals(self) -> bool:
        """Whether the bearings stand off from the ends of the face."""
        return self.bearing_span > self.face_length * _ROUNDING

    def deflection(self, x: float, load: float, width: float) -> float:
        """How far `load` (N) on `width` (m) moves the point x (m) from the bearings' line, in m.

        At the center δ = F·L³/(48EI) · (f₁ + EI/(Es·Is) · f₄) (equation 26); elsewhere it is
        less by equation 6 under the web and by equation 13 beside it.

        >>> stub = StubShaft(0.1016, 206.8e9)
        >>> roller = Roller(4.8006, 5.5626, 0.6096, 0.5588, 206.8e9, stub=stub)
        >>> round(roller.deflection(0, 101_420, 4.8006) * 1e3, 2)
        1.49
        """
        return self._bend(self.bearing_span / 2, load, width)[0] - self._bend(x, load, width)[0]

    def slope(self, x: float, load: float, width: float) -> float:
        """y′ = F/(4EI) · (L − W/2) · x − F/(6EI·W) · x³ in rad (equations 7 and 14).

        It has the sign of x: the roller rises from its center towards the bearings.

        >>> round(Roller(2, 2, 0.1, 0.09, 200e9).slope(1, 1000, 2) * 1e3, 3)
        0.494
        """
        return self._bend(x, load, width)[1]

    def sag(self, x: float = 0.0) -> float:
        """Deflection in m under the roller's own weight.

        At the center δ = w·LR·L³/(48EI) · (f₁ₐ + EI/(Es·Is) · f₄) (equation 35), plus the
        heads' share.

        >>> round(Roller(2, 2, 0.1, 0.09, 200e9, weight=230).sag() * 1e3, 4)
        0.071
        """
        return self._own_bend(self.bearing_span / 2)[0] - self._own_bend(x)[0]

    def sag_slope(self, x: float) -> float:
        """Slope in rad under the roller's own weight; at the face's end, equation 22."""
        return self._own_bend(x)[1]

    @property
    def stub_sag(self) -> float:
        """δs = w·LR·L³/(48·Es·Is) · f₄ in m (equation 34): the journals bending as cantilevers."""
        if self.stub is None:
            return 0.0
        overhang = max(self.bearing_span - self.face_length, 0) / 2
        return (self.weight / 2 + self.stub.head_weight) * overhang**3 / (3 * self.stub.stiffness)

    @property
    def shell_sag(self) -> float:
        """δRmax = w·LR·L³/(48EI) · f₁ₐ in m (equation 32): the sag if the journals were rigid."""
        return self.sag() - self.stub_sag

    def crown(self, x: float, load: float, width: float) -> float:
        """y(W/2) − y(x) in m (equation 6): the radius to add at x for an even nip load.

        It is zero at the nip's edges and beyond. If both rollers of a nip bend, add their crowns.

        >>> round(Roller(2, 2, 0.1, 0.09, 200e9).crown(0, 1000, 2) * 1e3, 3)
        0.309
        """
        return max(self._bend(width / 2, load, width)[0] - self._bend(x, load, width)[0], 0.0)

    def _own_bend(self, x: float) -> tuple[float, float]:
        head = self.stub.head_weight if self.stub else 0.0
        return self._bend(x, self.weight, self.face_length, head)

    def _bend(self, x: float, load: float, width: float, head: float = 0.0) -> tuple[float, float]:
        """Shelton's y and y′, whose origin moves with the roller's center."""
        span, face = self.bearing_span, self.face_length
        require(0 <= load < math.inf, "the load cannot be negative")
        require(0 < width <= face * _ROUNDING, "the loaded width must lie on the roller's face")
        require(abs(x) <= span / 2 * _ROUNDING, "the position lies beyond the bearings")
        s, overhang = min(abs(x), face / 2), (span - face) / 2
        if s <= width / 2:
            rise = (span - width / 2) * s**2 / 8 - s**4 / (24 * width)
            slope = (span - width / 2) * s / 4 - s**3 / (6 * width)
        else:
            rise = -(s**3) / 12 + span * s**2 / 8 - width**2 * s / 48 + width**3 / 384
            slope = -(s**2) / 4 + span * s / 4 - width**2 / 48
        # The heads load the shell with a constant moment.
        rise = (load * rise + head * overhang * s**2 / 2) / self.stiffness
        slope = (load * slope + head * overhang * s) / self.stiffness
        along_stub = abs(x) - s
        rise += slope * along_stub
        if self.stub:
            flex = (load / 2 + head) / self.stub.stiffness
            rise += flex * along_stub**2 * (3 * overhang - along_stub) / 6
            slope += flex * along_stub * (2 * overhang - along_stub) / 2
        return rise, -slope if x < 0 else slope


@dataclass(frozen=True)
class Factors:
    """Deflections as multiples of F·L³/(48EI), that of a beam with all its load at the center."""

    f1: float
    """Center against bearings, with rigid journals."""
    f2: float
    """Center against the end of the face."""
    f3: float
    """Center against the edge of the web."""
    f4: float
    """The journals' own bending, with Es·Is for EI."""


def deflection_factors(web_share: float, face_share: float) -> Factors:
    """Figure 3, from W/LR and r = LR/L. With u = W/L (equations 27, 31, 10 and 28):

    f₁ = r³ − 3r² + 3r − u²/2 + u³/8      f₂ = 3r²/2 − r³/2 − u²·r/2 + u³/8
    f₃ = 3u²/2 − 7u³/8                    f₄ = (1 − r)³

    With W/LR = 1, f₁ is the f₁ₐ of equation 33.

    >>> deflection_factors(1, 1)
    Factors(f1=0.625, f2=0.625, f3=0.625, f4=0)
    """
    require(0 <= web_share <= _ROUNDING, "the web cannot be wider than the face")
    require(0 < face_share <= _ROUNDING, "the face cannot be longer than the bearing span")
    r, u = face_share, web_share * face_share
    return Factors(
        f1=r**3 - 3 * r**2 + 3 * r - u**2 / 2 + u**3 / 8,
        f2=3 * r**2 / 2 - r**3 / 2 - u**2 * r / 2 + u**3 / 8,
        f3=3 * u**2 / 2 - 7 * u**3 / 8,
        f4=(1 - r) ** 3,
    )


def wrap_load(tension: float, wrap: float) -> float:
    """f = 2·T·sin(θ/2): the resultant of two spans at tension T (N/m) that wrap θ (rad), in N/m.

    >>> round(wrap_load(500, math.pi / 2))
    707
    """
    require(0 <= tension < math.inf, "tension cannot be negative")
    require(0 <= wrap <= math.tau, "a web wraps between nothing and a full turn")
    return 2 * tension * math.sin(wrap / 2)


def shear_share(mean_diameter: float, face_length: float) -> float:
    """6·(Dm/LR)²: shear deflection over bending deflection of a thin metal shell, evenly loaded.

    It passes through the three figures that Shelton quotes from Hopkins. Lengths are in m.

    >>> round(shear_share(0.2, 1), 2)
    0.24
    """
    require_positive(mean_diameter=mean_diameter, face_length=face_length)
    return 6 * (mean_diameter / face_length) ** 2


def stub_shear_share(diameter: float, length: float) -> float:
    """0.56·(D/l)²: the same ratio for a solid metal stub shaft of length l, as a cantilever.

    It passes through the two figures that Shelton quotes from Hopkins. Lengths are in m.

    >>> round(stub_shear_share(0.05, 0.1), 2)
    0.14
    """
    require_positive(diameter=diameter, length=length)
    return 0.56 * (diameter / length) ** 2
