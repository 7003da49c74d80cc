"""A shaft with rotors as people describe it, in a case file or under a press."""

from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from restroll.config.materials import Density, Modulus
from restroll.config.turning import (
    Bore,
    Diameter,
    Length,
    Position,
    TurningTable,
    exceeds,
    given_one,
    require_wall,
)
from restroll.documents import KeyProblem, Table
from restroll.errors import InputError
from restroll.mechanics.rest_roll import ring_area
from restroll.mechanics.shaft import Rotor, Shaft

# At this ratio of diameter to length, shear and rotary inertia take 1 to 3 % off the frequency.
_SLENDER_LIMIT = 0.1


class RotorTable(Table):
    mass_kg: float = Field(strict=True, ge=1e-6, le=1e6)
    """Of the rotor, taken as a point."""
    position_mm: Position
    """From the left bearing."""


class ShaftCase(TurningTable):
    length_mm: Length
    """Between the bearings' centers."""
    diameter_mm: Diameter
    """Of the shaft, the same all along."""
    inner_diameter_mm: Bore = 0
    """The bore of a hollow shaft."""
    modulus_mpa: Modulus
    """Of the shaft."""
    mass_kg_m: float | None = Field(None, strict=True, ge=0, le=100_000)
    """The shaft's own mass per length, with whatever is spread evenly along it; 0 to neglect it."""
    density_kg_m3: Density | None = None
    """In place of the mass per length."""
    rotors: list[RotorTable] = Field(default_factory=list, max_length=100)
    """Disks, gears and pulleys between the bearings."""
    driven_diameter_mm: Diameter | None = None
    """The diameter that runs at web speed; through gears, web speed over π times shaft speed."""

    @cached_property
    def shaft(self) -> Shaft:
        """The shaft in SI."""
        outer, inner = self.diameter_mm / 1e3, self.inner_diameter_mm / 1e3
        mass = self.mass_kg_m or (self.density_kg_m3 or 0) * ring_area(outer, inner)
        rotors = tuple(Rotor(rotor.mass_kg, rotor.position_mm / 1e3) for rotor in self.rotors)
        return Shaft(self.length_mm / 1e3, outer, self.modulus_mpa * 1e6, mass, rotors, inner)

    @property
    def first_frequency(self) -> float:
        return self.shaft.exact()

    @property
    def web_diameter(self) -> float:
        """In m. If none is given, that of the bare shaft."""
        return (self.driven_diameter_mm or self.diameter_mm) / 1e3

    def warnings(self) -> list[str]:
        found = []
        if self.mass_kg_m is None and self.density_kg_m3 is None:
            found.append(
                "mass_kg_m: missing, so the shaft counts as massless and the computed critical "
                "speed is too high"
            )
        if self.diameter_mm > _SLENDER_LIMIT * self.length_mm:
            found.append(
                f"diameter_mm: over {_SLENDER_LIMIT:.0%} of the length, where shear matters and "
                "the computed critical speed is too high"
            )
        return found

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        require_wall("inner_diameter_mm", self.inner_diameter_mm, self.diameter_mm)
        given_one(self, "mass_kg_m", "density_kg_m3")
        for index, rotor in enumerate(self.rotors):
            if rotor.position_mm < 0 or exceeds(rotor.position_mm, self.length_mm):
                raise KeyProblem(
                    ("rotors", index, "position_mm"),
                    f"{rotor.position_mm:g} mm is outside the bearings, at 0 and "
                    f"{self.length_mm:g} mm; an overhung rotor is not covered",
                )
        try:
            _ = self.shaft
        except InputError as error:
            raise KeyProblem("mass_kg_m", f"{error}; give the shaft's, or a rotor") from None
        return self


class ShaftTable(ShaftCase):
    """Under a press, where its speed must follow from the web's."""

    driven_diameter_mm: Diameter
    """The diameter that runs at web speed; through gears, web speed over π times shaft speed."""
