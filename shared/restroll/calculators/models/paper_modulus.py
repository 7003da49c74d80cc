"""`paper-modulus`: the wound paper's modulus from a free-free test of a rest roll."""

from typing import Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Report
from restroll.calculators.sensitivity import modulus_chart
from restroll.config.materials import CoreTable, Density, PaperTable, RollWidth
from restroll.documents import Table
from restroll.mechanics.checks import require
from restroll.mechanics.free_free import paper_modulus
from restroll.mechanics.rest_roll import ring_area


class PaperModulusCase(Table):
    name: rolls.Name = "measured"
    """The paper's name in the configuration that is printed."""
    free_frequency_hz: rolls.Frequency
    """First bending mode of the rest roll hanging free."""
    roll_width_mm: RollWidth
    """The rest roll's full length."""
    rest_paper_mm: rolls.RestPaper | None = None
    """Radial thickness of the paper, best 5 to 15 mm."""
    diameter_mm: rolls.Diameter | None = None
    """Instead of the thickness: the rest roll's outer diameter."""
    paper_density_kg_m3: Density | None = None
    """Of the wound paper."""
    roll_mass_kg: float | None = Field(None, strict=True, ge=0.01, le=200_000)
    """Instead of the density: the rest roll's mass, core included."""
    core: CoreTable
    """The core under the paper."""

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        rolls.one_of(self, "rest_paper_mm", "diameter_mm")
        rolls.one_of(self, "paper_density_kg_m3", "roll_mass_kg")
        return self


def _solve(case: PaperModulusCase, files: Files) -> Report:
    core, width, core_mm = case.core.in_si(), case.roll_width_mm / 1e3, case.core.outer_diameter_mm
    paper_mm = (case.diameter_mm - core_mm) / 2 if case.diameter_mm else case.rest_paper_mm or 0
    require(paper_mm >= 0.01, f"no paper is on the core, which measures {core_mm:g} mm")
    diameter = core.outer_diameter + paper_mm / 500
    density = case.paper_density_kg_m3
    if density is None:
        core_mass = core.density * width * ring_area(core.outer_diameter, core.inner_diameter)
        paper_mass = (case.roll_mass_kg or 0) - core_mass
        require(paper_mass > 0, f"roll_mass_kg: the bare core alone weighs {core_mass:.4g} kg")
        density = paper_mass / (width * ring_area(diameter, core.outer_diameter))

    def modulus_at(frequency: float) -> float:
        return paper_modulus(frequency, core, density, diameter, width) / 1e6

    modulus_mpa = modulus_at(case.free_frequency_hz)
    sensitivity = (modulus_at(case.free_frequency_hz * 1.01) / modulus_mpa - 1) * 100
    paper = {"modulus_mpa": rolls.rounded_down(modulus_mpa, 4), "density_kg_m3": round(density, 1)}
    PaperTable.parse(paper, "these measurements give an impossible paper")
    warnings = []
    if not 5 <= round(paper_mm, 6) <= 15:
        warnings.append(f"Ilomäki measures with 5 to 15 mm of rest paper, not {paper_mm:.4g} mm")
    if width < 8 * diameter:
        warnings.append(
            "the roll is shorter than 8 diameters; equation 15 leaves out shear and "
            "understates the modulus"
        )
    listing = rolls.figures(
        "Wound paper",
        ("Modulus", f"{modulus_mpa:.0f}", "MPa"),
        ("Density", f"{density:.0f}", "kg/m³"),
        ("A 1 % error in frequency moves the modulus by", f"{sensitivity:.1f}", "%"),
    )
    return Report(
        {
            "modulus_mpa": modulus_mpa,
            "density_kg_m3": density,
            "rest_paper_mm": paper_mm,
            "sensitivity_percent": sensitivity,
        },
        [listing],
        [modulus_chart(modulus_at, case.free_frequency_hz)],
        warnings=warnings,
        configuration=rolls.pasted_table(["papers", case.name], paper),
    )


CALCULATOR = Calculator(
    "paper-modulus",
    "How stiff is the wound paper, from a rest roll's frequency?",
    f"{rolls.ILOMAKI}, equation 15",
    PaperModulusCase,
    _solve,
)
