"""A guide roller as people describe it, in a case file or under a press."""

import math
from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from restroll.config.materials import Density, Modulus
from restroll.config.turning import (
    Bore,
    Diameter,
    Length,
    LineLoad,
    Positions,
    TurningTable,
    exceeds,
    given_one,
    require_positions,
    require_wall,
)
from restroll.documents import KeyProblem, Table
from restroll.mechanics.rest_roll import ring_area
from restroll.mechanics.roller import (
    SLENDER_LIMIT,
    Roller,
    StubShaft,
    shear_share,
    stub_shear_share,
    wrap_load,
)
from restroll.mechanics.roller_speed import SHORTEST_FACE, natural_frequencies
from restroll.units import STANDARD_GRAVITY

_WEIGHTS = ("shell_weight_n", "shell_mass_kg", "density_kg_m3")
_LOADS = ("load_n", "line_load_n_mm", "web_tension_n_m")
_WITHOUT_SHELL = {
    "outer_diameter_mm",
    "cover_thickness_mm",
    "natural_frequency_hz",
    *TurningTable.model_fields,
}
_LIGHTEST_KG_M3 = 100
# Steel, aluminum and magnesium all have a modulus over density near 26 MJ/kg.
_STIFFEST_METAL_J_KG = 36e6
# Bearings and frames give, so a real roller lies below its computed frequency, not far above it.
_MOST_OVER_COMPUTED = 1.15
_NEGLIGIBLE_STUB_SHEAR = 0.1


class StubShaftTable(Table):
    diameter_mm: Diameter
    """Of each journal, between the shell and the bearing."""
    modulus_mpa: Modulus
    """Of the journals."""
    inner_diameter_mm: Bore = 0
    """The bore of a hollow journal."""
    head_mass_kg: float = Field(0, strict=True, ge=0, le=100_000)
    """Of one head, which joins a journal to the shell. Heavy heads lower the critical speed."""

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        require_wall("inner_diameter_mm", self.inner_diameter_mm, self.diameter_mm)
        return self

    def in_si(self) -> StubShaft:
        return StubShaft(
            self.diameter_mm / 1e3,
            self.modulus_mpa * 1e6,
            self.inner_diameter_mm / 1e3,
            self.head_mass_kg * STANDARD_GRAVITY,
        )


class MatingRollerTable(Table):
    outer_diameter_mm: Diameter
    """Of the other roller's shell."""
    inner_diameter_mm: Bore
    """Its bore; 0 if it is solid."""
    modulus_mpa: Modulus
    """Of its shell."""
    bearing_span_mm: Length
    """Between the centers of its bearings."""

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        require_wall("inner_diameter_mm", self.inner_diameter_mm, self.outer_diameter_mm)
        return self

    def in_si(self) -> Roller:
        """Its face counts as reaching the bearings: what lies beside the nip changes no crown."""
        span, outer = self.bearing_span_mm / 1e3, self.outer_diameter_mm / 1e3
        return Roller(span, span, outer, self.inner_diameter_mm / 1e3, self.modulus_mpa * 1e6)


class RollerTable(TurningTable):
    """Either the shell is described, or the natural frequency is measured, or both."""

    outer_diameter_mm: Diameter
    """Of the shell, without a soft cover."""
    cover_thickness_mm: float = Field(0, strict=True, ge=0, le=300)
    """Of a soft cover. It adds no stiffness, but the web runs on it and turns the roller slower."""
    inner_diameter_mm: Bore | None = None
    """The shell's bore; 0 for a solid roller."""
    face_length_mm: Length | None = None
    """Of the shell."""
    bearing_span_mm: Length | None = None
    """Between the bearings' centers. Without it they are at the ends of the face."""
    modulus_mpa: Modulus | None = None
    """Of the shell."""
    shell_weight_n: float | None = Field(None, strict=True, gt=0, le=1e7)
    """With the cover, without heads and journals. Or give the mass, or the density."""
    shell_mass_kg: float | None = Field(None, strict=True, gt=0, le=1e6)
    """In place of the shell's weight."""
    density_kg_m3: Density | None = None
    """In place of the weight of a shell that has no cover."""
    stub_shaft: StubShaftTable | None = None
    """The journals of a live-shaft roller. Leave out for a dead-shaft roller."""
    natural_frequency_hz: float | None = Field(None, strict=True, ge=0.5, le=5000)
    """Measured in the press. It outranks the computed value and needs only the outer diameter."""
    web_width_mm: float | None = Field(None, strict=True, ge=1, le=30_000)
    """The centered width that carries the load. Without it, the whole face."""
    load_n: float | None = Field(None, strict=True, ge=0, le=1e8)
    """The whole force of web or nip. Or give the line load, or tension and wrap."""
    line_load_n_mm: LineLoad | None = None
    """In place of the load: force per width."""
    web_tension_n_m: float | None = Field(None, strict=True, ge=0, le=1e7)
    """In place of the load: tension per width, together with the wrap."""
    wrap_deg: float | None = Field(None, strict=True, ge=0, le=360)
    """The angle over which the web touches the roller."""
    load_direction_deg: float | None = Field(None, strict=True, ge=-360, le=360)
    """Of the load: 0 is downward, as when it is left out, and 180 upward."""
    mating_roller: MatingRollerTable | None = None
    """The other roller of a nip, if it bends too. Its deflection is added to the crown."""
    positions_mm: Positions | None = None
    """From the center, where to list the curves. Without it, eleven from center to face end."""

    @cached_property
    def shell(self) -> Roller | None:
        """The roller in SI, or None if only its frequency is known."""
        face, bore, modulus = self.face_length_mm, self.inner_diameter_mm, self.modulus_mpa
        if face is None or bore is None or modulus is None:
            return None
        outer = self.outer_diameter_mm / 1e3
        volume = ring_area(outer, bore / 1e3) * face / 1e3
        mass = self.shell_mass_kg or (self.density_kg_m3 or 0) * volume
        weight = self.shell_weight_n or mass * STANDARD_GRAVITY
        span = self.bearing_span_mm or face
        stub = self.stub_shaft.in_si() if self.stub_shaft else None
        return Roller(face / 1e3, span / 1e3, outer, bore / 1e3, modulus * 1e6, weight, stub)

    @property
    def loaded_width(self) -> float:
        """In m."""
        return (self.web_width_mm or self.face_length_mm or 0) / 1e3

    @property
    def total_load(self) -> float:
        """In N, however it was given."""
        if self.web_tension_n_m is not None:
            wrap = math.radians(self.wrap_deg or 0)
            return wrap_load(self.web_tension_n_m, wrap) * self.loaded_width
        return self.load_n or (self.line_load_n_mm or 0) * 1e3 * self.loaded_width

    @property
    def first_frequency(self) -> float:
        if self.natural_frequency_hz:
            return self.natural_frequency_hz
        assert self.shell
        return natural_frequencies(self.shell)[0]

    @property
    def web_diameter(self) -> float:
        return (self.outer_diameter_mm + 2 * self.cover_thickness_mm) / 1e3

    def warnings(self) -> list[str]:
        shell, found = self.shell, list[str]()
        if shell is None:
            return found
        outer, face = shell.outer_diameter, shell.face_length
        if outer > SLENDER_LIMIT * face:
            share = shear_share((outer + shell.inner_diameter) / 2, face)
            found.append(
                f"outer_diameter_mm: over {SLENDER_LIMIT:.0%} of the face length, where shear "
                f"matters: it would add about {share:.0%} to a thin metal shell's deflection, "
                "and the computed critical speed is too high"
            )
        if shell.modulus / _density(shell) > _STIFFEST_METAL_J_KG:
            found.append(
                "modulus_mpa: stiffer for its weight than steel or aluminum; check both. A fiber "
                "composite deflects in shear, and its computed critical speed is too high"
            )
        if shell.has_journals and not shell.stub:
            found.append(
                "stub_shaft: missing, though the bearings stand off from the face. The journals "
                "count as rigid; real ones deflect more and lower the critical speed"
            )
        if shell.has_journals and shell.stub:
            share = stub_shear_share(shell.stub.diameter, (shell.bearing_span - face) / 2)
            if (added := share * shell.stub_sag / shell.sag()) > _NEGLIGIBLE_STUB_SHEAR:
                found.append(
                    f"stub_shaft: so short that shear would add about {added:.0%} to the sag, "
                    "and the computed critical speed is too high"
                )
        if face < SHORTEST_FACE * shell.bearing_span:
            found.append(
                f"face_length_mm: under {SHORTEST_FACE:.0%} of the bearing span. Equation 41 "
                "spreads the shell's mass over the span and leaves out the journals' own, so "
                "the computed critical speed is too high"
            )
        computed = natural_frequencies(shell)[0]
        if self.first_frequency > _MOST_OVER_COMPUTED * computed:
            found.append(
                f"natural_frequency_hz: well above the computed {computed:.3g} Hz; "
                "the measurement may have caught a higher mode"
            )
        return found

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        described = any(value is not None and key not in _WITHOUT_SHELL for key, value in self)
        if described or not self.natural_frequency_hz:
            self._check_shell()
            self._check_load()
        return self

    def _check_shell(self) -> None:
        for key in ("face_length_mm", "inner_diameter_mm", "modulus_mpa"):
            if getattr(self, key) is None:
                raise KeyProblem(
                    key,
                    "missing; describe the shell, or give only outer_diameter_mm and a measured "
                    "natural_frequency_hz",
                )
        require_wall("inner_diameter_mm", self.inner_diameter_mm or 0, self.outer_diameter_mm)
        face = self.face_length_mm or 0
        if self.stub_shaft and not self.bearing_span_mm:
            raise KeyProblem("bearing_span_mm", "missing; it gives the stub shafts their length")
        if self.bearing_span_mm and exceeds(face, self.bearing_span_mm):
            raise KeyProblem(
                "bearing_span_mm",
                f"{self.bearing_span_mm:g} mm puts the bearings inside the face of {face:g} mm, "
                "which Shelton's equations do not cover",
            )
        if not (weight_key := given_one(self, *_WEIGHTS)):
            raise KeyProblem("shell_weight_n", "missing; or give shell_mass_kg or density_kg_m3")
        if self.cover_thickness_mm and self.density_kg_m3:
            raise KeyProblem(weight_key, "leaves out the cover; give shell_mass_kg with the cover")
        assert self.shell
        if exceeds(_LIGHTEST_KG_M3, density := _density(self.shell)):
            raise KeyProblem(weight_key, f"too light for this shell: {density:.3g} kg/m³")
        require_positions(self.positions_mm, (self.bearing_span_mm or face) / 2, "the bearing")

    def _check_load(self) -> None:
        given_one(self, *_LOADS)
        if (self.web_tension_n_m is None) != (self.wrap_deg is None):
            key = "wrap_deg" if self.wrap_deg is None else "web_tension_n_m"
            raise KeyProblem(key, "missing; tension and wrap make the load together")
        width, face = self.loaded_width * 1e3, self.face_length_mm or 0
        if exceeds(width, face):
            raise KeyProblem("web_width_mm", f"{width:g} mm is wider than the face of {face:g} mm")
        if self.mating_roller and exceeds(width, self.mating_roller.bearing_span_mm):
            raise KeyProblem(
                ("mating_roller", "bearing_span_mm"), f"shorter than the nip of {width:g} mm"
            )


def _density(shell: Roller) -> float:
    volume = ring_area(shell.outer_diameter, shell.inner_diameter) * shell.face_length
    return shell.weight / STANDARD_GRAVITY / volume
