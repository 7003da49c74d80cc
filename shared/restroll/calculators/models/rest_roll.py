"""`rest-roll`: the safe web speed against rest paper."""

import math
from typing import Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config.materials import ChuckFactor, CoreTable, PaperTable, SafetyFactor, chuck_in_si
from restroll.documents import KeyProblem
from restroll.mechanics.core_choice import slowest_diameter
from restroll.mechanics.rest_roll import VALIDATED_REST_PAPER, RestRoll

_USUAL_REST_PAPER_MM = (0, 2, 5, 10, 15, 20, 30, 45)
_FULL_ROLL = 1.5


class RestRollCase(rolls.Chucked):
    chuck_factor: ChuckFactor
    """One value, or a curve of points with rest_paper_mm and value."""
    safety_factor: SafetyFactor = 0.75
    """The safe speed as a share of the resonance speed: 0.7 to 0.8."""
    diameters_mm: list[rolls.Diameter] | None = Field(None, min_length=1, max_length=500)
    """The roll's outer diameters to list. Default: from the bare core to 45 mm of paper."""
    rest_paper_mm: list[rolls.RestPaper] | None = Field(None, min_length=1, max_length=500)
    """Instead of diameters: radial thicknesses of paper."""
    web_speed_m_s: rolls.WebSpeed | None = None
    """A speed to hold against the safe one."""
    core: CoreTable
    """The core's size and material."""
    paper: PaperTable
    """The wound paper."""

    @model_validator(mode="after")
    def _diameters_lie_outside_the_core(self) -> Self:
        rolls.one_of(self, "diameters_mm", "rest_paper_mm", required=False)
        core_mm = self.core.outer_diameter_mm
        for index, diameter in enumerate(self.diameters_mm or ()):
            if diameter < core_mm - 1e-8:
                problem = f"{diameter:g} mm is inside the core, which measures {core_mm:g} mm"
                raise KeyProblem(("diameters_mm", index), problem)
        return self


def _solve(case: RestRollCase, files: Files) -> Report:
    roll = RestRoll(
        case.core.in_si(),
        case.paper.in_si(),
        case.roll_width_mm / 1e3,
        case.chuck_depth_mm / 1e3,
        chuck_in_si(case.chuck_factor),
    )
    core_mm, bare = case.core.outer_diameter_mm, roll.core.outer_diameter
    listed_mm = case.diameters_mm or [
        round(core_mm + 2 * mm, 9) for mm in case.rest_paper_mm or _USUAL_REST_PAPER_MM
    ]
    diameters = [mm / 1e3 for mm in listed_mm]
    slowest = slowest_diameter(roll, bare, max(_FULL_ROLL, bare, *diameters))
    lowest = roll.safe_speed(slowest, case.safety_factor)
    columns: dict[str, list[float]] = {
        "diameters_mm": listed_mm,
        "rest_paper_mm": [round(abs(mm - core_mm) / 2, 9) for mm in listed_mm],
        "chuck_factor": [roll.chuck_factor_at(d) for d in diameters],
        "natural_frequency_hz": [roll.natural_frequency(d) for d in diameters],
        "resonance_speed_m_s": [roll.safe_speed(d, 1) for d in diameters],
        "safe_speed_m_s": [roll.safe_speed(d, case.safety_factor) for d in diameters],
    }
    validated = [roll.is_validated(d) for d in diameters]
    rows = [
        [f"{d:.1f}", f"{mm:.1f}", f"{k:.3f}", f"{hz:.2f}", f"{v1:.2f}", f"{v:.2f}", f"{v * 60:.0f}"]
        for d, mm, k, hz, v1, v in zip(*columns.values(), strict=True)
    ]
    summary = [
        ("Lowest safe speed", f"{lowest:.2f}", "m/s"),
        ("at a diameter of", f"{slowest * 1e3:.1f}", "mm"),
    ]
    warnings = rolls.safety_factor_warnings(case.safety_factor)
    if not all(validated) or not roll.is_validated(slowest):
        warnings.append(rolls.BEYOND_VALIDATED)
    if case.web_speed_m_s and case.web_speed_m_s > lowest:
        warnings.append(f"{case.web_speed_m_s:g} m/s is over the lowest safe speed")
    header = ["Diameter\nmm", "Rest paper\nmm", "Chuck\nfactor", "Natural\nHz", "Resonance\nm/s"]
    return Report(
        {
            **columns,
            "validated": validated,
            "lowest_safe_speed_m_s": lowest,
            "slowest_diameter_mm": slowest * 1e3,
        },
        [
            Listing("Safe web speed", [*header, "Safe\nm/s", "Safe\nm/min"], rows),
            rolls.figures("Down to the bare core", *summary),
        ],
        [_chart(case, roll, max(VALIDATED_REST_PAPER, roll.rest_paper(max(diameters))))],
        warnings,
    )


def _chart(case: RestRollCase, roll: RestRoll, thickest: float) -> Chart:
    # Squared steps keep the dip near the core smooth when a full roll is listed too.
    paper_mm = [root**2 for root in rolls.steps(0, math.sqrt(thickest * 1e3))]
    resonance = [roll.safe_speed(roll.core.outer_diameter + mm / 500, 1) for mm in paper_mm]
    factor = case.safety_factor
    curves = [
        Curve("Resonance", paper_mm, resonance, "dashed"),
        Curve(f"Safe, factor {factor:g}", paper_mm, [factor * speed for speed in resonance]),
    ]
    if case.web_speed_m_s:
        curves.append(Curve("Web speed", [0, paper_mm[-1]], [case.web_speed_m_s] * 2, "dashed"))
    return Chart("Safe web speed of the rest roll", "Rest paper (mm)", "Web speed (m/s)", curves)


CALCULATOR = Calculator(
    "rest-roll",
    "How fast may the web run as the roll nears its core?",
    f"{rolls.ILOMAKI}, equations 5 to 12",
    RestRollCase,
    _solve,
)
