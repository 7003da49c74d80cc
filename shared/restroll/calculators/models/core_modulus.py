"""`core-modulus`: a core's flexural modulus from a free-free test."""

from typing import Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Report
from restroll.calculators.sensitivity import modulus_chart
from restroll.config.materials import CoreTable, Density, RollWidth
from restroll.documents import Table
from restroll.mechanics.free_free import core_modulus, stubbiness_correction
from restroll.mechanics.rest_roll import ring_area


class CoreModulusCase(Table):
    name: rolls.Name = "measured"
    """The core's name in the configuration that is printed."""
    free_frequency_hz: rolls.Frequency
    """First bending mode of the bare core hanging free."""
    length_mm: RollWidth
    """The sample's length."""
    inner_diameter_mm: float = Field(strict=True, ge=10, le=1500)
    """The core's bore."""
    wall_mm: float = Field(strict=True, ge=0.5, le=200)
    """Thickness of the wall."""
    mass_kg: float | None = Field(None, strict=True, ge=0.001, le=50_000)
    """The sample's mass."""
    mass_per_length_kg_m: float | None = Field(None, strict=True, ge=0.001, le=5000)
    """Instead of the mass."""
    density_kg_m3: Density | None = None
    """Instead of the mass."""

    @model_validator(mode="after")
    def _has_one_mass(self) -> Self:
        rolls.one_of(self, "mass_kg", "mass_per_length_kg_m", "density_kg_m3")
        return self


def _solve(case: CoreModulusCase, files: Files) -> Report:
    bore, wall, length = case.inner_diameter_mm / 1e3, case.wall_mm / 1e3, case.length_mm / 1e3
    area = ring_area(bore + 2 * wall, bore)
    if case.mass_kg:
        per_length = case.mass_kg / length
    else:
        per_length = case.mass_per_length_kg_m or area * (case.density_kg_m3 or 0)

    def modulus_at(frequency: float) -> float:
        return core_modulus(frequency, bore, wall, length, per_length) / 1e6

    modulus_mpa = modulus_at(case.free_frequency_hz)
    correction, density = stubbiness_correction(bore, wall, length), per_length / area
    core = {
        "inner_diameter_mm": case.inner_diameter_mm,
        "wall_mm": case.wall_mm,
        "modulus_mpa": rolls.rounded_down(modulus_mpa, 4),
        "density_kg_m3": round(density, 1),
    }
    CoreTable.parse(core, "these measurements give an impossible core")
    listing = rolls.figures(
        "Core",
        ("Flexural modulus", f"{modulus_mpa:.0f}", "MPa"),
        ("Density", f"{density:.0f}", "kg/m³"),
        ("Mass per length", f"{per_length:.3f}", "kg/m"),
        ("Correction Q for a short sample", f"{correction:.4f}", ""),
    )
    return Report(
        {
            "modulus_mpa": modulus_mpa,
            "density_kg_m3": density,
            "mass_per_length_kg_m": per_length,
            "correction_q": correction,
        },
        [listing],
        [modulus_chart(modulus_at, case.free_frequency_hz)],
        warnings=_sample_warnings(case),
        configuration=rolls.pasted_table(["cores", case.name], core),
    )


def _sample_warnings(case: CoreModulusCase) -> list[str]:
    warnings = []
    shortest, thinnest = 8 * case.inner_diameter_mm, max(0.02 * case.inner_diameter_mm, 2)
    if case.length_mm < shortest:
        warnings.append(f"ISO 11093-8 asks for a sample of at least 8 bores, {shortest:g} mm")
    elif case.length_mm < 1500:
        warnings.append("Ilomäki advises a sample of at least 1500 mm")
    if case.wall_mm < thinnest:
        warnings.append(f"ISO 11093-8 asks for a wall of at least {thinnest:g} mm")
    return warnings


CALCULATOR = Calculator(
    "core-modulus",
    "How stiff is a core, from its free-hanging frequency?",
    f"{rolls.ILOMAKI}, equations 13 and 14",
    CoreModulusCase,
    _solve,
)
