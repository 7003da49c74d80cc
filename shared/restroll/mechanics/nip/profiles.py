"""Crown, skew and measured shapes as the gap δ₀ between the unloaded rollers.

Source: Cole and Schneider, equations 19 to 25. Their r_s is taken as the distance between the
axes, r₁ + r₂: that is the side of the right triangle in equation 21.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from restroll.mechanics.checks import require
from restroll.mechanics.nip.rollers import Floats, Nip


@dataclass(frozen=True)
class MeasuredProfile:
    """A roller's radius in m at positions in m: linear between them and level beyond.

    Only differences count, so the radii may be deviations from any nominal value.
    """

    positions: tuple[float, ...]
    radii: tuple[float, ...]

    def __post_init__(self) -> None:
        require(len(self.positions) == len(self.radii), "a profile needs a radius per position")
        require(len(self.positions) >= 2, "a profile needs at least two points")
        require(all(map(math.isfinite, (*self.positions, *self.radii))), "a profile must be finite")
        require(all(a < b for a, b in pairwise(self.positions)), "a profile's positions must rise")


@dataclass(frozen=True)
class Shape:
    """How the pair differs from aligned cylinders. The parts add up.

    `crown` is the pair's radius difference, center less end, in m; a negative one is hollow.
    `skew` is the angle between the axes in rad, pivoted at the center of the face.
    """

    crown: float = 0.0
    skew: float = 0.0
    measured: tuple[MeasuredProfile, ...] = ()

    def __post_init__(self) -> None:
        require(math.isfinite(self.crown + self.skew), "crown and skew must be finite")

    def gap(self, nip: Nip, positions: Floats) -> Floats:
        """δ₀ = Δr·(w − z)²/w² + ((w − z)·φ)²/2r_s in m (equations 23, 24), less measured radii.

        >>> from restroll.mechanics.nip.rollers import Roller
        >>> nip = Nip((Roller(0.1, 0, 207e9),) * 2, 1.0, 0.05, 1000)
        >>> (Shape(crown=2e-4).gap(nip, np.array([0, 0.25, 0.5])) * 1e3).round(3).tolist()
        [0.2, 0.05, 0.0]
        """
        parabola = (2 * positions / nip.face_length - 1) ** 2
        gap = (self.crown + crown_of_skew(nip, self.skew)) * parabola
        for profile in self.measured:
            gap += max(profile.radii) - np.interp(positions, profile.positions, profile.radii)
        return gap


CYLINDERS = Shape()
"""Aligned, true cylinders."""


def crown_of_skew(nip: Nip, skew: float) -> float:
    """Δr = w²·φ² / 2r_s: the crown in m that acts like a skew in rad (equation 25).

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> round(crown_of_skew(Nip((Roller(0.1, 0, 207e9),) * 2, 1.0, 0.05, 1000), 0.01), 9)
    0.000125
    """
    return (nip.face_length / 2 * skew) ** 2 / (2 * nip.center_distance)


def skew_of_crown(nip: Nip, crown: float) -> float:
    """φ = √(2·r_s·Δr) / w: the skew in rad that acts like a crown in m (equations 25 and 27).

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> round(skew_of_crown(Nip((Roller(0.1, 0, 207e9),) * 2, 1.0, 0.05, 1000), 0.000125), 9)
    0.01
    """
    require(crown >= 0, "no skew acts like a hollow roller")
    return math.sqrt(2 * nip.center_distance * crown) / (nip.face_length / 2)
