"""`core-choice`: the greatest width, speed and roll weight for each core of a catalogue."""

from dataclasses import asdict, dataclass, replace
from typing import Literal, Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config import materials
from restroll.config.materials import CoreTable
from restroll.documents import KeyProblem
from restroll.mechanics import core_choice
from restroll.mechanics.rest_roll import RestRoll, roll_mass


class CoreChoiceCase(rolls.Chucked):
    web_speed_m_s: rolls.WebSpeed
    """The speed that the press is to run."""
    roll_diameter_mm: rolls.Diameter
    """Of a full roll."""
    splice_rest_paper_mm: rolls.RestPaper = 0
    """Radial thickness of the paper that is left at the splice."""
    chuck_factor: materials.ChuckFactor
    """One value, or a curve of points with rest_paper_mm and value."""
    safety_factor: materials.SafetyFactor = 0.75
    """The safe speed as a share of the resonance speed: 0.7 to 0.8."""
    chuck_length_mm: materials.ChuckLength | None = None
    """The chucks' supporting length; it scales durability data that name their own."""
    winder: Literal["two-drum", "center"] = "two-drum"
    """How the mill winds the rolls. A center winder takes 20 % off the allowed weight."""
    paper: materials.PaperTable
    """The wound paper."""
    cores: dict[rolls.Name, CoreTable] = Field(min_length=1, max_length=100)
    """The catalogue, written as in the plant's configuration."""

    @model_validator(mode="after")
    def _rolls_are_larger_than_their_cores(self) -> Self:
        for name, core in self.cores.items():
            if self.roll_diameter_mm <= core.outer_diameter_mm + 2 * self.splice_rest_paper_mm:
                raise KeyProblem("roll_diameter_mm", f"leaves no paper to unwind on core {name}")
        return self


@dataclass(frozen=True)
class _Limits:
    name: str
    greatest_speed_m_s: float
    greatest_width_mm: float
    """By resonance and by weight, whichever is less."""
    width_by_speed_mm: float
    width_by_weight_mm: float | None
    roll_weight_kg: float
    allowed_roll_weight_kg: float | None
    greatest_diameter_mm: float | None
    slowest_diameter_mm: float
    validated: bool
    suitable: bool | None
    """None where the speed suits and the allowed weight is unknown."""


def _roll(case: CoreChoiceCase, core: CoreTable) -> RestRoll:
    sizes = (case.roll_width_mm / 1e3, case.chuck_depth_mm / 1e3)
    factor = materials.chuck_in_si(case.chuck_factor)
    return RestRoll(core.in_si(), case.paper.in_si(), *sizes, factor)


def _limits(case: CoreChoiceCase, name: str, core: CoreTable) -> _Limits:
    roll, full = _roll(case, core), case.roll_diameter_mm / 1e3
    splice = roll.core.outer_diameter + case.splice_rest_paper_mm / 500
    slowest = core_choice.slowest_diameter(roll, splice, full)
    speed = roll.safe_speed(slowest, case.safety_factor)
    by_speed = core_choice.greatest_width(roll, slowest, case.safety_factor, case.web_speed_m_s)
    weight = roll_mass(roll.core, roll.paper, roll.width, full)
    allowed, by_weight, diameter = core.allowed_roll_mass_kg(case.chuck_length_mm), None, None
    if allowed:
        allowed *= core_choice.CENTER_WINDER_FACTOR if case.winder == "center" else 1
        by_weight = roll.width * allowed / weight
        diameter = core_choice.greatest_diameter(roll.core, roll.paper, roll.width, allowed)
    bears = None if allowed is None else weight <= allowed
    return _Limits(
        name=name,
        greatest_speed_m_s=speed,
        greatest_width_mm=min(by_speed, by_weight or by_speed) * 1e3,
        width_by_speed_mm=by_speed * 1e3,
        width_by_weight_mm=by_weight and by_weight * 1e3,
        roll_weight_kg=weight,
        allowed_roll_weight_kg=allowed,
        greatest_diameter_mm=diameter and diameter * 1e3,
        slowest_diameter_mm=slowest * 1e3,
        validated=roll.is_validated(slowest),
        suitable=speed >= case.web_speed_m_s and bears,
    )


def _solve(case: CoreChoiceCase, files: Files) -> Report:
    found = [_limits(case, name, core) for name, core in case.cores.items()]
    rows = [
        [
            core.name,
            f"{core.greatest_speed_m_s:.2f}",
            f"{core.width_by_speed_mm:.0f}",
            rolls.shown(core.width_by_weight_mm, ".0f"),
            rolls.shown(core.allowed_roll_weight_kg, ".0f"),
            _verdict(case, core),
        ]
        for core in found
    ]
    title = (
        f"Limits for {case.web_speed_m_s:g} m/s and rolls {case.roll_width_mm:g} mm wide, "
        f"about {found[0].roll_weight_kg:.0f} kg"
    )
    header = ["Core", "Speed\nm/s", "Width by\nspeed, mm", "Width by\nweight, mm", "Weight\nkg", ""]
    return Report(
        {"cores": [asdict(core) for core in found]},
        [Listing(title, header, rows)],
        _charts(case, found),
        _warnings(case, found),
    )


def _verdict(case: CoreChoiceCase, core: _Limits) -> str:
    faults = ["too fast"] if core.greatest_speed_m_s < case.web_speed_m_s else []
    if core.allowed_roll_weight_kg is None:
        faults.append("weight unknown")
    elif core.roll_weight_kg > core.allowed_roll_weight_kg:
        faults.append("too heavy")
    return ", ".join(faults) or "suits"


def _warnings(case: CoreChoiceCase, found: list[_Limits]) -> list[str]:
    warnings = rolls.safety_factor_warnings(case.safety_factor)
    warnings += [f"{core.name}: {rolls.BEYOND_VALIDATED}" for core in found if not core.validated]
    for name, core in case.cores.items():
        tested = core.durability and core.durability.chuck_length_mm
        if core.durability is None:
            warnings.append(f"{name}: without durability data, only resonance is checked")
        elif bool(tested) != bool(case.chuck_length_mm):
            warnings.append(f"{name}: the weight is not scaled, as one chuck_length_mm is missing")
        elif tested and case.chuck_length_mm and case.chuck_length_mm > tested:
            warnings.append(
                f"{name}: the weight is scaled up from {tested:g} mm chucks, at most twofold; "
                "that holds only if the longer chucks bend no more"
            )
    return warnings


def _charts(case: CoreChoiceCase, found: list[_Limits]) -> list[Chart]:
    speeds, weights = [], []
    for core in found:
        roll, slowest = _roll(case, case.cores[core.name]), core.slowest_diameter_mm / 1e3
        spans = rolls.steps(0.8 * roll.free_span, 1.25 * roll.free_span, 31)
        widths = [span + 2 * roll.chuck_depth for span in spans]
        safe = [replace(roll, width=w).safe_speed(slowest, case.safety_factor) for w in widths]
        speeds.append(Curve(core.name, widths, safe))
        if allowed := core.allowed_roll_weight_kg:
            widest = core.width_by_speed_mm / 1e3
            weights.append(Curve(core.name, [0, widest, widest], [allowed, allowed, 0]))
    width, x_label = [case.roll_width_mm / 1e3], "Roll width (m)"
    speeds.append(Curve("Wanted", width, [case.web_speed_m_s], "points"))
    charts = [Chart("Greatest web speed", x_label, "Web speed (m/s)", speeds)]
    if weights:
        weights.append(Curve("Wanted", width, [found[0].roll_weight_kg], "points"))
        title = f"What each core takes at {case.web_speed_m_s:g} m/s"
        charts.append(Chart(title, x_label, "Roll weight (kg)", weights))
    return charts


CALCULATOR = Calculator(
    "core-choice",
    "How wide, fast and heavy may rolls be on each core?",
    f"{rolls.ILOMAKI}, equations 5 and 7, Figures 18 and 19",
    CoreChoiceCase,
    _solve,
)
