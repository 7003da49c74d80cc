"""First critical speed of a uniform shaft that carries rotors between two simple supports.

Source: C. Mevada, "Critical Speeds of Shafts", equations 13.5.1 and 13.5.2. The exact value
solves the same Euler–Bernoulli beam with point masses, by transfer matrices.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.quadrature import gauss_points
from restroll.mechanics.rest_roll import ring_inertia
from restroll.mechanics.whirl import frequency_from_deflection
from restroll.units import STANDARD_GRAVITY

UNIFORM_LOAD_FACTOR = math.pi**2 * math.sqrt(5 / 384)
"""1.126: a bare shaft's ω over √(g/δ), with δ its sag at the center."""

ON_BEARING = 1e-9
"""A rotor within this share of the length from an end stands on the bearing, and never moves."""

_State = tuple[float, float, float, float]
"""Deflection and its first three derivatives along x/L."""


@dataclass(frozen=True)
class Rotor:
    """A point mass in kg, at a position in m from the left bearing."""

    mass: float
    position: float

    def __post_init__(self) -> None:
        require_positive(mass=self.mass)


@dataclass(frozen=True)
class Shaft:
    """Length between the bearings and diameters in m, modulus in Pa, its own mass in kg/m.

    >>> shaft = Shaft(3, 0.05, 200e9, 10, (Rotor(70, 1), Rotor(90, 2), Rotor(50, 2.5)))
    >>> [round(f, 2) for f in (shaft.dunkerley(), shaft.exact(), shaft.rayleigh())]
    [4.2, 4.35, 4.35]
    """

    length: float
    diameter: float
    modulus: float
    mass_per_length: float
    rotors: tuple[Rotor, ...] = ()
    inner_diameter: float = 0.0

    def __post_init__(self) -> None:
        require_positive(length=self.length, diameter=self.diameter, modulus=self.modulus)
        require(0 <= self.inner_diameter < self.diameter, "the bore leaves the shaft no wall")
        require(0 <= self.mass_per_length < math.inf, "the shaft's mass cannot be negative")
        for rotor in self.rotors:
            self._require_on_shaft(rotor.position)
        require(bool(self.mass_per_length or self._moving), "there is no mass between the bearings")

    @cached_property
    def stiffness(self) -> float:
        """E·I in N·m²."""
        return self.modulus * ring_inertia(self.diameter, self.inner_diameter)

    def rotor_sag(self, rotor: Rotor) -> float:
        """δ = m·g·l₁²·l₂²/(3·EI·l) in m: under one rotor, with no other load.

        >>> round(Shaft(3, 0.05, 200e9, 10).rotor_sag(Rotor(70, 1)) * 1e3, 2)
        4.97
        """
        self._require_on_shaft(rotor.position)
        return self._sag_from(rotor, rotor.position) if self._moves(rotor) else 0.0

    def own_sag(self) -> float:
        """δs = 5·w·l⁴/(384·EI) in m: at the center of the bare shaft.

        >>> round(Shaft(3, 0.05, 200e9, 10).own_sag() * 1e3, 2)
        1.69
        """
        return 5 * self.mass_per_length * STANDARD_GRAVITY * self.length**4 / (384 * self.stiffness)

    def rotor_frequency(self, rotor: Rotor) -> float | None:
        """√(g/δ)/(2π) in Hz for one rotor on a massless shaft; None on a bearing."""
        sag = self.rotor_sag(rotor)
        return frequency_from_deflection(sag) if sag else None

    def own_frequency(self) -> float | None:
        """1.126 · √(g/δs)/(2π) in Hz for the bare shaft; None if it has no mass."""
        sag = self.own_sag()
        return UNIFORM_LOAD_FACTOR * frequency_from_deflection(sag) if sag else None

    def sag(self, x: float) -> float:
        """Static deflection in m at x (m from the left bearing) under all weights together."""
        self._require_on_shaft(x)
        u = x / self.length
        own = self.own_sag() * 16 / 5 * u * (1 - u) * (1 + u - u**2)
        return own + sum(self._sag_from(rotor, x) for rotor in self._moving)

    def dunkerley(self) -> float:
        """1/f² = Σ 1/fᵢ² + 1/fs² in Hz (equation 13.5.2): never above the exact value."""
        alone = [self.own_frequency(), *map(self.rotor_frequency, self._moving)]
        return 1 / math.sqrt(sum(1 / frequency**2 for frequency in alone if frequency))

    def rayleigh(self) -> float:
        """f = 1/(2π) · √(g·Σmy / Σmy²) in Hz (equation 13.5.1): never below the exact value.

        y is the static deflection. The shaft's own mass enters both sums as an integral.
        """
        masses = [(rotor.position, rotor.mass) for rotor in self._moving]
        for start, end in pairwise([0, *(rotor.position for rotor in self._moving), self.length]):
            masses += [(x, dx * self.mass_per_length) for x, dx in gauss_points(start, end)]
        sags = [(mass, self.sag(x)) for x, mass in masses]
        work, motion = sum(m * y for m, y in sags), sum(m * y**2 for m, y in sags)
        return math.sqrt(STANDARD_GRAVITY * work / motion) / math.tau

    def exact(self) -> float:
        """The lowest f in Hz at which EI·y⁗ = (2πf)²·m(x)·y has a solution between the bearings."""
        return self._first_root

    def mode_shape(self, x: float) -> float:
        """The deflection at x (m) when whirling at the exact frequency, 1 at mid-span."""
        self._require_on_shaft(x)
        tilted, sheared = self._solutions(self._first_root, self.length)

        def shape(position: float) -> float:
            first, second = self._solutions(self._first_root, position)
            return first[0] * sheared[0] - second[0] * tilted[0]

        return shape(x) / shape(self.length / 2)

    @cached_property
    def _first_root(self) -> float:
        def is_below(frequency: float) -> bool:
            tilted, sheared = self._solutions(frequency, self.length)
            return tilted[0] * sheared[2] > tilted[2] * sheared[0]

        # Steps of a tenth cannot pass the first two roots at once: one span keeps them far apart.
        low = self.dunkerley() / 2
        while is_below(high := low * 1.1):
            low = high
        for _ in range(48):
            middle = (low + high) / 2
            low, high = (middle, high) if is_below(middle) else (low, middle)
        return low

    def _solutions(self, frequency: float, x: float) -> list[_State]:
        """At x, the two motions that leave the left bearing with no deflection and no moment."""
        per_kg = (math.tau * frequency) ** 2 * self.length**3 / self.stiffness
        own = per_kg * self.mass_per_length * self.length
        stops = [(rotor.position, rotor.mass) for rotor in self._moving if rotor.position < x]
        states: list[_State] = [(0, 1, 0, 0), (0, 0, 0, 1)]
        here = 0.0
        for position, mass in [*stops, (x, 0.0)]:
            step = (position - here) / self.length
            states = [_carry(state, step, own, per_kg * mass) for state in states]
            here = position
        return states

    @cached_property
    def _moving(self) -> list[Rotor]:
        return sorted(filter(self._moves, self.rotors), key=lambda rotor: rotor.position)

    def _moves(self, rotor: Rotor) -> bool:
        return ON_BEARING < rotor.position / self.length < 1 - ON_BEARING

    def _sag_from(self, rotor: Rotor, x: float) -> float:
        left, right = min(x, rotor.position), self.length - max(x, rotor.position)
        shape = left * right * (self.length**2 - left**2 - right**2)
        return rotor.mass * STANDARD_GRAVITY * shape / (6 * self.stiffness * self.length)

    def _require_on_shaft(self, x: float) -> None:
        inside = -ON_BEARING <= x / self.length <= 1 + ON_BEARING
        require(inside, "a position lies outside the bearings")


def _carry(state: _State, step: float, own: float, rotor: float) -> _State:
    """Carry a state along bare shaft, where y⁗ = own·y, and across the rotor at its end.

    Krylov's functions are summed as series, which hold for a massless shaft too. Near the first
    root own·step⁴ stays below 150, where seven terms reach full precision.
    """
    s, t, u, v = (
        sum(own**n * step ** (4 * n + k) / math.factorial(4 * n + k) for n in range(7))
        for k in range(4)
    )
    y0, y1, y2, y3 = state
    deflection = s * y0 + t * y1 + u * y2 + v * y3
    return (
        deflection,
        own * v * y0 + s * y1 + t * y2 + u * y3,
        own * (u * y0 + v * y1) + s * y2 + t * y3,
        own * (t * y0 + u * y1 + v * y2) + s * y3 + rotor * deflection,
    )
