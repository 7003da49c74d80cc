"""`durability`: the roll weight that a core bears, from cores that were run to failure."""

import math
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.data_files import NamesAFile
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config.materials import ChuckLength, Cycles, DurabilityTable, RollWeight
from restroll.documents import KeyProblem, Table
from restroll.mechanics import durability
from restroll.mechanics.checks import require
from restroll.mechanics.durability import DurabilityFit
from restroll.tables import Column

_MOST_TESTS = 5000
_TABLE_3 = (0.5, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_COLUMNS = (
    Column("cycles", ("cycles to failure", "winding cycles", "number of cycles", "n")),
    Column("roll_weight_kg", ("weight", "roll mass", "mass", "reel weight", "load")),
)

Deviation = Annotated[float, Field(strict=True, ge=0, le=1)]


class Failure(Table):
    cycles: Cycles
    """Winding-unwinding cycles until the core failed; 0.5 is the first winding."""
    roll_weight_kg: RollWeight
    """The full roll's weight in that test."""


class DurabilityCase(NamesAFile):
    tests: list[Failure] | None = Field(None, min_length=3, max_length=_MOST_TESTS)
    """Instead of a file with the columns cycles and roll_weight_kg."""
    name: rolls.Name = "measured"
    """The core's name in the configuration that is printed."""
    cycles: Cycles = 1
    """How often a core is wound and unwound in service."""
    failure_probability: float = Field(1e-5, strict=True, ge=1e-12, le=0.5)
    """The accepted share of cores that delaminate."""
    confidence: float = Field(0.99, strict=True, ge=0.5, le=0.99999)
    """The confidence level for the tests' mean and scatter."""
    test_chuck_length_mm: ChuckLength | None = None
    """The supporting length of the chucks in the tests."""
    chuck_length_mm: ChuckLength | None = None
    """That of the unwinder's chucks, if it differs."""
    relative_deviations: list[Deviation] | None = Field(None, min_length=1, max_length=10)
    """Standard deviations as shares of the mean, for a table of safety factors; needs no tests."""

    @model_validator(mode="after")
    def _has_something_to_work_on(self) -> Self:
        rolls.one_of(self, "tests", "file", required=not self.relative_deviations)
        if self.chuck_length_mm and not self.test_chuck_length_mm:
            raise KeyProblem("test_chuck_length_mm", "missing; chuck_length_mm needs it")
        return self


def _solve(case: DurabilityCase, files: Files) -> Report:
    table = _safety_factors(case.relative_deviations or [])
    if not case.tests and not case.file:
        return table
    tests, notes = (case.tests, []) if case.tests else _read_tests(case, files)
    report = _fitted(case, tests)
    if case.relative_deviations:
        report.values.update(table.values)
    listings = [*report.listings, *(table.listings if case.relative_deviations else ())]
    warnings = [*notes, *report.warnings, *table.warnings]
    return Report(report.values, listings, report.charts, warnings, report.configuration)


def _read_tests(case: DurabilityCase, files: Files) -> tuple[list[Failure], list[str]]:
    table = case.read_table(files(case.file or ""), _COLUMNS)
    require(len(table.lines) <= _MOST_TESTS, f"{case.file}: has more than {_MOST_TESTS} tests")
    rows = zip(table.lines, table["cycles"], table["roll_weight_kg"], strict=True)
    return [
        Failure.parse({"cycles": cycles, "roll_weight_kg": weight}, f"{case.file}: line {line}")
        for line, cycles, weight in rows
    ], table.notes


def _safety_factors(deviations: list[float]) -> Report:
    shifts = [durability.reduction_factor(p) for p in _TABLE_3]
    factors = [[durability.safety_factor(p, each) for p in _TABLE_3] for each in deviations]
    header = ["Failure\nprobability", "λ", *(f"Scatter\n{each * 100:g} %" for each in deviations)]
    rows = [
        [f"{p:g}", f"{shift:.3f}", *(rolls.shown(factor, ".3f") for factor in row)]
        for p, shift, *row in zip(_TABLE_3, shifts, *factors, strict=True)
    ]
    values = {
        "failure_probabilities": list(_TABLE_3),
        "reduction_factors": shifts,
        "relative_deviations": deviations,
        "safety_factors": factors,
    }
    warnings = [
        f"a normal scatter of {each * 100:g} % leaves no safe load at the lowest probabilities"
        for each, row in zip(deviations, factors, strict=True)
        if None in row
    ]
    return Report(values, [Listing("Safety factors", header, rows)], warnings=warnings)


def _fitted(case: DurabilityCase, tests: list[Failure]) -> Report:
    fit = durability.fit_durability([t.cycles for t in tests], [t.roll_weight_kg for t in tests])
    at, probability, confidence = case.cycles, case.failure_probability, case.confidence
    gain = 1.0
    if case.chuck_length_mm and case.test_chuck_length_mm:
        gain = durability.chuck_length_gain(case.chuck_length_mm, case.test_chuck_length_mm)
    allowed = fit.allowed(probability, confidence)
    allowed = replace(allowed, one_cycle_weight=allowed.one_cycle_weight * gain)
    pasted = {
        "one_cycle_weight_kg": rolls.rounded_down(allowed.one_cycle_weight, 4),
        "exponent": math.floor(allowed.exponent * 1e5) / 1e5,
        "cycles": at,
        "chuck_length_mm": case.chuck_length_mm or case.test_chuck_length_mm,
    }
    DurabilityTable.parse(pasted, "these tests are too few or too scattered for a usable curve")
    summary = rolls.figures(
        f"{fit.tests} tests, {confidence * 100:g} % confidence, {at:g} cycle(s) in service",
        ("Mean weight at one cycle, b0", f"{fit.curve.one_cycle_weight:.0f}", "kg"),
        ("Exponent, b1", f"{fit.curve.exponent:.4f}", ""),
        ("Scatter of the logarithms, S_log", f"{fit.log_deviation:.4f}", ""),
        ("Lower limit of the mean", f"{fit.confidence_limits(at, confidence)[0]:.0f}", "kg"),
        ("Factor for the unwinder's chuck length", f"{gain:.2f}", ""),
        (f"Allowed at failure probability {probability:g}", f"{allowed.at(at):.0f}", "kg"),
    )
    rows = [
        [f"{p:g}", f"{fit.reduced(p).at(at):.0f}", f"{fit.allowed(p, confidence).at(at):.0f}"]
        for p in sorted({*_TABLE_3, probability}, reverse=True)
    ]
    header = ["Failure\nprobability", "Fit reduced\nkg", "With confidence\nkg"]
    return Report(
        {
            "tests": fit.tests,
            "b0_kg": fit.curve.one_cycle_weight,
            "b1": fit.curve.exponent,
            "log_deviation": fit.log_deviation,
            "reduction_factor": durability.reduction_factor(probability),
            "mean_roll_weight_kg": fit.curve.at(at),
            "confidence_limits_kg": list(fit.confidence_limits(at, confidence)),
            "prediction_limits_kg": list(fit.prediction_limits(at, confidence)),
            "reduced_roll_weight_kg": fit.reduced(probability).at(at),
            "chuck_length_factor": gain,
            "allowed_roll_weight_kg": allowed.at(at),
        },
        [summary, Listing("Roll weight on the test's chucks", header, rows)],
        [_chart(case, tests, fit)],
        _warnings(case, tests, gain),
        rolls.pasted_table(["cores", case.name, "durability"], pasted),
    )


def _warnings(case: DurabilityCase, tests: list[Failure], gain: float) -> list[str]:
    fewest, most = min(test.cycles for test in tests), max(test.cycles for test in tests)
    warnings = []
    if len(tests) < 10:
        warnings.append(f"{len(tests)} tests say little of the scatter; Ilomäki's example has 58")
    if not fewest <= case.cycles <= most:
        warnings.append(
            f"the tests lasted {fewest:g} to {most:g} cycles; at {case.cycles:g} the curve is "
            "extrapolated, and the allowed weight has no margin for that"
        )
    if gain > 1:
        warnings.append(
            f"the weight is scaled up {gain:.3g}-fold for the longer chucks; "
            "that holds only if they bend no more than the test's"
        )
    return warnings


def _chart(case: DurabilityCase, tests: list[Failure], fit: DurabilityFit) -> Chart:
    cycles = [test.cycles for test in tests]
    x = [0.5 * 2**n for n in rolls.steps(0, math.log2(2 * max(case.cycles, *cycles)), 41)]
    allowed = fit.allowed(case.failure_probability, case.confidence)
    curves = [
        Curve("Tests", cycles, [test.roll_weight_kg for test in tests], "points"),
        Curve("Fit", x, [fit.curve.at(n) for n in x]),
    ]
    for name, limits in (
        ("confidence", fit.confidence_limits),
        ("prediction", fit.prediction_limits),
    ):
        lower = [limits(n, case.confidence)[0] for n in x]
        curves.append(Curve(f"Lower {name} limit", x, lower, "dashed"))
    label = f"Failure probability {case.failure_probability:g}"
    curves.append(Curve(label, x, [allowed.at(n) for n in x]))
    title = "Durability on the test's chucks"
    return Chart(title, "Winding-unwinding cycles", "Roll weight (kg)", curves, log_x=True)


CALCULATOR = Calculator(
    "durability",
    "Which roll weight does a core bear, from tests to failure?",
    f"{rolls.ILOMAKI}, equations 16 to 32 and Table 3",
    DurabilityCase,
    _solve,
    data_key="file",
)
