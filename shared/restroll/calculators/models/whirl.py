"""Amplitude and phase of one unbalanced rotor over speed."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from restroll.calculators.beams import columns, quantities, spaced
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config.turning import MOST_POINTS, given_one, listed
from restroll.documents import KeyProblem, Table
from restroll.mechanics import whirl

Speed = Annotated[float, Field(strict=True, ge=0, le=1e7)]
Speeds = Annotated[
    list[Speed], Field(min_length=1, max_length=MOST_POINTS), BeforeValidator(listed)
]

_USUAL_RATIOS = (0.25, 0.5, 0.75, 0.9, 1, 1.1, 1.5, 2, 3)
# Beyond this magnification, damping that was left out or guessed decides the answer.
_TRUSTED_MAGNIFICATION = 50


class WhirlCase(Table):
    eccentricity_mm: float = Field(strict=True, ge=1e-9, le=1000)
    """From the shaft's axis to the rotor's center of gravity."""
    damping_ratio: float = Field(0, strict=True, ge=0, le=10)
    """The share of critical damping: 0.05 is 5 %."""
    critical_speed_rpm: float | None = Field(None, strict=True, ge=1, le=1e7)
    """If it is known. Or give the static deflection, or stiffness and mass."""
    static_deflection_mm: float | None = Field(None, strict=True, ge=1e-9, le=1000)
    """Under the rotor's own weight, in place of the critical speed."""
    stiffness_n_mm: float | None = Field(None, strict=True, ge=1e-6, le=1e9)
    """Of the shaft at the rotor; with the mass, in place of the critical speed."""
    mass_kg: float | None = Field(None, strict=True, ge=1e-6, le=1e6)
    """Of the rotor."""
    radius_of_gyration_mm: float | None = Field(None, strict=True, ge=0.1, le=10_000)
    """Of the rotor; with the mass, it gives the force behind the secondary critical speed."""
    speeds_rpm: Speeds | None = None
    """Where to list the whirl. Without it, from a quarter to three times the critical speed."""

    @model_validator(mode="after")
    def _has_a_critical_speed(self) -> Self:
        if not given_one(self, "critical_speed_rpm", "static_deflection_mm", "stiffness_n_mm"):
            raise KeyProblem(
                "critical_speed_rpm",
                "missing; or give static_deflection_mm, or stiffness_n_mm and mass_kg",
            )
        for key in ("stiffness_n_mm", "radius_of_gyration_mm"):
            if getattr(self, key) and not self.mass_kg:
                raise KeyProblem("mass_kg", f"missing; {key} needs it")
        return self

    @property
    def critical_rpm(self) -> float:
        if self.stiffness_n_mm and self.mass_kg:
            return 60 * whirl.critical_frequency(self.stiffness_n_mm * 1e3, self.mass_kg)
        if self.static_deflection_mm:
            return 60 * whirl.frequency_from_deflection(self.static_deflection_mm / 1e3)
        assert self.critical_speed_rpm
        return self.critical_speed_rpm


def solve(case: WhirlCase, _files: Files) -> Report:
    critical, damping = case.critical_rpm, case.damping_ratio
    speeds = case.speeds_rpm or [ratio * critical for ratio in _USUAL_RATIOS]
    # Rounded, so that the critical speed written in another unit is still the critical speed.
    ratios = [float(f"{speed / critical:.10g}") for speed in speeds]
    peak = whirl.peak_ratio(damping)
    values: dict[str, Any] = {
        "natural_frequency_hz": critical / 60,
        "critical_speed_rpm": critical,
        "secondary_critical_speed_rpm": whirl.secondary_frequency(critical / 60) * 60,
        "secondary_force_n": _secondary_force(case),
        "peak_speed_rpm": peak and peak * critical,
        "peak_amplitude_mm": peak and _amplitude_mm(case, peak, damping),
        "speeds_rpm": speeds,
        "frequency_ratio": ratios,
        "amplitude_mm": [_amplitude_mm(case, ratio, damping) for ratio in ratios],
        "phase_deg": [math.degrees(whirl.phase(ratio, damping)) for ratio in ratios],
        "undamped_amplitude_mm": [_amplitude_mm(case, ratio, 0) for ratio in ratios],
    }
    trusted = _TRUSTED_MAGNIFICATION * case.eccentricity_mm
    warnings = []
    if any(size is None or size > trusted for size in values["amplitude_mm"]):
        warnings.append(
            f"damping_ratio: with {damping:g}, the whirl at the critical speed passes "
            f"{_TRUSTED_MAGNIFICATION} times the eccentricity; there the real damping decides, "
            "and without any the amplitude has no bound"
        )
    return Report(values, _listings(values), _charts(case, values), warnings)


def _amplitude_mm(case: WhirlCase, ratio: float, damping: float) -> float | None:
    size = whirl.amplitude(case.eccentricity_mm / 1e3, ratio, damping) * 1e3
    return size if math.isfinite(size) else None


def _secondary_force(case: WhirlCase) -> float | None:
    if not (case.mass_kg and case.radius_of_gyration_mm):
        return None
    radius = case.radius_of_gyration_mm / 1e3
    return whirl.secondary_force(case.mass_kg, case.eccentricity_mm / 1e3, radius)


def _listings(values: dict[str, Any]) -> list[Listing]:
    summary = [
        ("Natural frequency", "natural_frequency_hz", "Hz"),
        ("Critical speed", "critical_speed_rpm", "rpm"),
        ("Secondary critical speed, if horizontal", "secondary_critical_speed_rpm", "rpm"),
        ("  the force behind it", "secondary_force_n", "N"),
        ("Greatest whirl", "peak_amplitude_mm", "mm"),
        ("  at", "peak_speed_rpm", "rpm"),
    ]
    response = {
        "Speed (rpm)": "speeds_rpm",
        "Over critical": "frequency_ratio",
        "Amplitude (mm)": "amplitude_mm",
        "Phase lag (°)": "phase_deg",
        "Undamped (mm)": "undamped_amplitude_mm",
    }
    return [
        quantities("Critical speeds", ((name, values[key], unit) for name, key, unit in summary)),
        columns("Whirl", {name: values[key] for name, key in response.items()}),
    ]


def _charts(case: WhirlCase, values: dict[str, Any]) -> list[Chart]:
    critical, damping = case.critical_rpm, case.damping_ratio
    top = max(3, 1.05 * max(values["frequency_ratio"]))
    ratios = sorted({*spaced(0, top, 151), *spaced(0, 3, 151), *spaced(0.9, 1.1, 101)})
    # An undamped curve has no top: cut it off where it would dwarf the rest.
    ceiling = 1.5 * (values["peak_amplitude_mm"] or 0) or 10 * case.eccentricity_mm

    def curve(xi: float, highest: float) -> tuple[list[float], list[float]]:
        sizes = [_amplitude_mm(case, ratio, xi) for ratio in ratios]
        return [r * critical for r in ratios], [
            highest if size is None else min(size, highest) for size in sizes
        ]

    amplitudes = [Curve("Undamped, cut off", *curve(0, ceiling), "dashed" if damping else "line")]
    if damping:
        amplitudes.insert(0, Curve(f"Damping ratio {damping:g}", *curve(damping, math.inf)))
    lag = [math.degrees(whirl.phase(ratio, damping)) for ratio in ratios]
    phases = [Curve(f"Damping ratio {damping:g}", [r * critical for r in ratios], lag)]
    return [
        Chart("Whirl amplitude", "Speed (rpm)", "Amplitude (mm)", amplitudes),
        Chart("Lag behind the heavy side", "Speed (rpm)", "Phase (°)", phases),
    ]


CALCULATOR = Calculator(
    "whirl",
    "How far does an unbalanced rotor whirl at each speed, and with what phase?",
    'Mevada, "Critical Speeds of Shafts", equations 13.2.1 to 13.3.4',
    WhirlCase,
    solve,
)
