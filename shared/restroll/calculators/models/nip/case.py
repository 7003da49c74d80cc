"""A nip as people write it, and the same in SI units."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from restroll.documents import KeyProblem, Number, Table
from restroll.mechanics.nip.load_law import PowerLaw
from restroll.mechanics.nip.profiles import MeasuredProfile, Shape
from restroll.mechanics.nip.rollers import Cover, Nip, Roller
from restroll.units import convert

_Position = Annotated[Number, Field(ge=0, le=20_000)]
_Reading = Annotated[Number, Field(ge=-6000, le=6000)]
_Readings = Annotated[list[_Reading], Field(min_length=2, max_length=500)]
_LAW_UNITS = {"N, mm": ("n_mm", "mm"), "N, m": ("n_m", "m"), "lbf, in": ("pli", "in")}


class CoverTable(Table):
    """An elastic cover, bonded to the shell."""

    thickness_mm: Annotated[Number, Field(ge=0.05, le=300)]
    """Radial thickness."""
    modulus_mpa: Annotated[Number, Field(ge=0.01, le=50_000)]
    """Young's modulus; about 6 MPa for rubber of 70 IRHD."""
    poisson_ratio: Annotated[Number, Field(ge=0, le=0.5)]
    """Poisson's ratio; 0.49 to 0.5 for solid rubber. A thin cover is sensitive to it."""


class ProfileTable(Table):
    """A roller's measured shape. Only differences count: deviations from nominal work too."""

    position_mm: Annotated[list[_Position], Field(min_length=2, max_length=500)]
    """Rising distances from the left end of the face."""
    diameter_mm: _Readings | None = None
    """The diameter at each position."""
    radius_mm: _Readings | None = None
    """The radius at each position, instead of the diameter."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.diameter_mm and self.radius_mm:
            raise KeyProblem("radius_mm", "give either the diameter or the radius")
        key = "radius_mm" if self.radius_mm else "diameter_mm"
        if len(self.radii_mm) != len(self.position_mm):
            raise KeyProblem(key, f"needs {len(self.position_mm)} values, one for each position")
        if any(b - a < 1e-6 for a, b in pairwise(self.position_mm)):
            raise KeyProblem("position_mm", "should rise from each value to the next")
        if max(self.radii_mm) - min(self.radii_mm) > 20:
            raise KeyProblem(key, "varies by more than 20 mm in radius; check values and unit")
        return self

    @property
    def radii_mm(self) -> list[float]:
        return self.radius_mm or [diameter / 2 for diameter in self.diameter_mm or ()]


class RollerTable(Table):
    """One roller of the pair."""

    outer_diameter_mm: Annotated[Number, Field(ge=2, le=5000)]
    """Outer diameter of the shell, under the cover."""
    inner_diameter_mm: Annotated[Number, Field(ge=0, le=5000)] = 0
    """Inner diameter of the shell; 0 for a solid roller."""
    modulus_mpa: Annotated[Number, Field(ge=500, le=1_000_000)]
    """Young's modulus of the shell; 207,000 MPa for steel."""
    cover: CoverTable | None = None
    """The elastic cover. Leave it out for a hard roller."""
    profile: ProfileTable | None = None
    """The measured shape. It adds to the crown and the skew."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.inner_diameter_mm > 0.999 * self.outer_diameter_mm:
            raise KeyProblem("inner_diameter_mm", "leaves no wall within the outer diameter")
        return self

    def roller(self) -> Roller:
        cover = None
        if given := self.cover:
            cover = Cover(given.thickness_mm / 1e3, given.modulus_mpa * 1e6, given.poisson_ratio)
        outer, inner = self.outer_diameter_mm / 1e3, self.inner_diameter_mm / 1e3
        return Roller(outer, inner, self.modulus_mpa * 1e6, cover)


class LoadLawTable(Table):
    """A measured law: line load = r · engagement^s, for the pair."""

    r: Annotated[Number, Field(ge=1e-6, le=1e30)]
    """The line load at an engagement of one unit of length."""
    s: Annotated[Number, Field(ge=1, le=5)]
    """The exponent; 1 is the linear model."""
    units: Literal["N, mm", "N, m", "lbf, in"] = "N, mm"
    """The units of force and length in which r is given."""

    def law(self) -> PowerLaw:
        load, length = _LAW_UNITS[self.units]
        return PowerLaw(convert(self.r, load, "n_m") / convert(1, length, "m") ** self.s, self.s)


class NipCase(Table):
    """Two rollers, pressed together at their journals."""

    face_length_mm: Annotated[Number, Field(ge=10, le=20_000)]
    """Length of the face over which the rollers can touch."""
    journal_length_mm: Annotated[Number, Field(ge=0, le=5000)]
    """From the end of the face to the middle of the bearing."""
    end_load_n: Annotated[Number, Field(ge=0.1, le=1e7)]
    """The force on each of the two ends; the nip carries twice this."""
    crown_mm: Annotated[Number, Field(ge=-20, le=20)] = 0
    """Parabolic crown as the radius difference of the pair, center less end."""
    crown_diameter_mm: Annotated[Number, Field(ge=-40, le=40)] = 0
    """The crown as grinding shops quote it instead: diameter difference, summed over the pair."""
    skew_deg: Annotated[Number, Field(ge=-10, le=10)] = 0
    """Angle between the two axes, crossed at the center of the face."""
    rollers: Annotated[list[RollerTable], Field(min_length=2, max_length=2)]
    """The two rollers."""
    load_law: LoadLawTable | None = None
    """A measured load law. Without it the law is solved from the covers."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.crown_mm and self.crown_diameter_mm:
            raise KeyProblem("crown_diameter_mm", "the crown is given as a radius too; keep one")
        if not self.load_law and not any(roller.cover for roller in self.rollers):
            raise KeyProblem("rollers", "neither has a cover; give one a cover, or give load_law")
        for index, roller in enumerate(self.rollers):
            if roller.profile and roller.profile.position_mm[-1] > self.face_length_mm * 1.001:
                raise KeyProblem(
                    ("rollers", index, "profile", "position_mm"),
                    f"runs past the end of the face at {self.face_length_mm:g} mm",
                )
        return self

    def nip(self) -> Nip:
        first, second = (roller.roller() for roller in self.rollers)
        face, journal = self.face_length_mm / 1e3, self.journal_length_mm / 1e3
        return Nip((first, second), face, journal, self.end_load_n)

    def shape(self) -> Shape:
        measured = tuple(
            MeasuredProfile(
                tuple(position / 1e3 for position in profile.position_mm),
                tuple(radius / 1e3 for radius in profile.radii_mm),
            )
            for roller in self.rollers
            if (profile := roller.profile)
        )
        crown_mm = self.crown_mm or self.crown_diameter_mm / 2
        return Shape(crown_mm / 1e3, math.radians(self.skew_deg), measured)
