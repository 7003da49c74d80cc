"""`chuck-factor`: how firmly an unwinder holds a roll, from measured frequencies."""

from typing import Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.documents import KeyProblem, Table
from restroll.mechanics.free_free import chuck_factor, free_span_frequency
from restroll.mechanics.rest_roll import VALIDATED_REST_PAPER


class Measurement(Table):
    rest_paper_mm: rolls.RestPaper
    """Radial thickness of the paper on the core."""
    clamped_frequency_hz: rolls.Frequency
    """First mode in the unwinder, with the chucks expanded and the web cut."""
    free_frequency_hz: rolls.Frequency
    """First mode of the same roll hanging free."""


class ChuckFactorCase(rolls.Chucked):
    clamped_frequency_hz: rolls.Frequency | None = None
    """First mode in the unwinder, with the chucks expanded and the web cut."""
    free_frequency_hz: rolls.Frequency | None = None
    """First mode of the same roll hanging free."""
    measurements: list[Measurement] | None = Field(None, min_length=1, max_length=200)
    """Instead of one pair of frequencies: several rest rolls, which give a curve."""

    @model_validator(mode="after")
    def _is_one_measurement_or_several(self) -> Self:
        for key in ("clamped_frequency_hz", "free_frequency_hz"):
            if self.measurements and getattr(self, key):
                raise KeyProblem(key, "belongs in each of the measurements")
            rolls.one_of(self, key, "measurements")
        return self


def _solve(case: ChuckFactorCase, files: Files) -> Report:
    if case.clamped_frequency_hz and case.free_frequency_hz:
        return _single(case, case.clamped_frequency_hz, case.free_frequency_hz)
    return _curve(case, case.measurements or [])


def _single(case: ChuckFactorCase, clamped: float, free: float) -> Report:
    sizes = (case.roll_width_mm / 1e3, case.chuck_depth_mm / 1e3)
    at_span, factor = free_span_frequency(free, *sizes), chuck_factor(clamped, free, *sizes)
    span_mm = case.roll_width_mm - 2 * case.chuck_depth_mm
    listing = rolls.figures(
        "Chuck factor",
        ("Free span", f"{span_mm:.0f}", "mm"),
        ("Free-free frequency at that span", f"{at_span:.2f}", "Hz"),
        ("Clamped frequency", f"{clamped:.2f}", "Hz"),
        ("Chuck factor", f"{factor:.3f}", ""),
    )
    return Report(
        {"chuck_factor": factor, "free_span_frequency_hz": at_span, "free_span_mm": span_mm},
        [listing],
        warnings=rolls.chuck_factor_warnings(factor),
        configuration=rolls.pasted_chuck_factor(case.chuck_depth_mm, factor),
    )


def _curve(case: ChuckFactorCase, measured: list[Measurement]) -> Report:
    sizes = (case.roll_width_mm / 1e3, case.chuck_depth_mm / 1e3)
    paper_mm = [each.rest_paper_mm for each in measured]
    at_span = [free_span_frequency(each.free_frequency_hz, *sizes) for each in measured]
    factors = [chuck_factor(m.clamped_frequency_hz, m.free_frequency_hz, *sizes) for m in measured]
    warnings: list[str] = []
    lowest: dict[float, float] = {}
    for number, (mm, factor) in enumerate(zip(paper_mm, factors, strict=True), 1):
        warnings += rolls.chuck_factor_warnings(factor, f"measurements[{number}]: ")
        lowest[mm] = min(factor, lowest.get(mm, factor))
    if len(lowest) < len(measured):
        warnings.append("where a thickness was measured more than once, the lowest factor counts")
    if max(paper_mm) > VALIDATED_REST_PAPER * 1e3:
        warnings.append(rolls.BEYOND_VALIDATED)
    points = sorted(lowest.items())
    rows = [
        [f"{m.rest_paper_mm:.1f}", f"{m.clamped_frequency_hz:.2f}", f"{hz:.2f}", f"{factor:.3f}"]
        for m, hz, factor in zip(measured, at_span, factors, strict=True)
    ]
    header = ["Rest paper\nmm", "Clamped\nHz", "Free at span\nHz", "Chuck\nfactor"]
    curves = [
        Curve("Curve", [mm for mm, _ in points], [factor for _, factor in points]),
        Curve("Measured", paper_mm, factors, "points"),
    ]
    return Report(
        {
            "rest_paper_mm": paper_mm,
            "chuck_factor": factors,
            "free_span_frequency_hz": at_span,
            "free_span_mm": case.roll_width_mm - 2 * case.chuck_depth_mm,
            "curve": [{"rest_paper_mm": mm, "value": factor} for mm, factor in points],
        },
        [Listing("Chuck factor", header, rows)],
        [Chart("Chuck factor", "Rest paper (mm)", "Chuck factor", curves)],
        warnings,
        rolls.pasted_chuck_factor(case.chuck_depth_mm, lowest),
    )


CALCULATOR = Calculator(
    "chuck-factor",
    "How firmly do the chucks hold a roll?",
    f"{rolls.ILOMAKI}, equation 6 and Table 1",
    ChuckFactorCase,
    _solve,
)
