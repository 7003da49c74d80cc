"""The two rollers of a nip and their loading (Cole and Schneider, Figure 1)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.rest_roll import ring_inertia

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Cover:
    """An elastic layer bonded to the shell: thickness in m, Young's modulus in Pa."""

    thickness: float
    modulus: float
    poisson_ratio: float

    def __post_init__(self) -> None:
        require_positive(thickness=self.thickness, modulus=self.modulus)
        require(0 <= self.poisson_ratio <= 0.5, "Poisson's ratio must be from 0 to 0.5")


@dataclass(frozen=True)
class Roller:
    """A shell, measured under its cover: diameters in m, modulus in Pa. No cover: a hard roller."""

    outer_diameter: float
    inner_diameter: float
    modulus: float
    cover: Cover | None = None

    def __post_init__(self) -> None:
        require_positive(outer_diameter=self.outer_diameter, modulus=self.modulus)
        require(
            0 <= self.inner_diameter < self.outer_diameter,
            "the inner diameter must be at least zero and below the outer diameter",
        )

    @property
    def radius(self) -> float:
        """The radius over the cover in m."""
        return self.outer_diameter / 2 + (self.cover.thickness if self.cover else 0)

    @property
    def bending_stiffness(self) -> float:
        """E·I of the shell in N·m². The cover adds nothing."""
        return self.modulus * ring_inertia(self.outer_diameter, self.inner_diameter)


@dataclass(frozen=True)
class Nip:
    """Two rollers pressed together by `end_load` (F, in N) on each of the two journals.

    The load acts `journal_length` (B, in m) beyond each end of the face (2w, in m).
    """

    rollers: tuple[Roller, Roller]
    face_length: float
    journal_length: float
    end_load: float

    def __post_init__(self) -> None:
        require(len(self.rollers) == 2, "a nip has two rollers")
        require_positive(face_length=self.face_length, end_load=self.end_load)
        require(0 <= self.journal_length < math.inf, "the journal length cannot be negative")

    @property
    def bending_stiffness(self) -> float:
        """EI = 1 / (1/(EI)₁ + 1/(EI)₂) in N·m² (equation 2).

        >>> shell = Roller(0.080, 0.054, 207e9)
        >>> round(Nip((shell, shell), 0.7588, 0.0603, 1508).bending_stiffness)
        164899
        """
        return 1 / sum(1 / roller.bending_stiffness for roller in self.rollers)

    @property
    def contact_radius(self) -> float:
        """R = r₁·r₂ / (r₁ + r₂) in m, over the covers."""
        return 1 / sum(1 / roller.radius for roller in self.rollers)

    @property
    def center_distance(self) -> float:
        """r₁ + r₂ in m, over the covers."""
        return sum(roller.radius for roller in self.rollers)

    @property
    def mean_line_load(self) -> float:
        """2F over the face length, in N/m."""
        return 2 * self.end_load / self.face_length
