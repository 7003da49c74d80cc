"""`amplitude`: how a rest roll's vibration grows toward resonance."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.documents import KeyProblem, Table
from restroll.mechanics import amplitude
from restroll.mechanics.checks import require

Ratio = Annotated[float, Field(strict=True, ge=0, le=100)]
Rotation = Annotated[float, Field(strict=True, ge=0, le=20_000)]
Reading = Annotated[float, Field(strict=True, ge=1e-12, le=1e12)]

_USUAL_RATIOS = [0.5, 0.7, 0.75, 0.8, 0.9, 0.95, 1.0]


class Decay(Table):
    first_amplitude: Reading
    """One crest of a ring-down, in any unit."""
    later_amplitude: Reading
    """A later crest, in the same unit."""
    oscillations: float = Field(strict=True, ge=1, le=1e6)
    """Full oscillations between the two."""


class AmplitudeCase(Table):
    damping_ratio: float | None = Field(None, strict=True, ge=1e-6, le=1)
    """Share of critical damping; 0.005 to 0.02 for board cores."""
    decay: Decay | None = None
    """Instead of the damping ratio: two crests read off a ring-down."""
    natural_frequency_hz: rolls.Frequency | None = None
    """The clamped roll's first mode."""
    frequencies_hz: list[Rotation] | None = Field(None, min_length=1, max_length=500)
    """Rotation frequencies to list; they need the natural frequency."""
    frequency_ratios: list[Ratio] | None = Field(None, min_length=1, max_length=500)
    """Instead: rotation frequencies as shares of the natural one. Default: 0.5 to 1."""
    static_deflection_mm: float | None = Field(None, strict=True, ge=1e-6, le=1000)
    """The mid-span amplitude far below resonance; it turns the ratios into millimetres."""
    vibration_limit_mm: float = Field(5, strict=True, gt=0, le=100)
    """The greatest tolerated amplitude, zero to peak."""

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        rolls.one_of(self, "damping_ratio", "decay")
        rolls.one_of(self, "frequencies_hz", "frequency_ratios", required=False)
        if self.frequencies_hz and not self.natural_frequency_hz:
            raise KeyProblem("natural_frequency_hz", "missing; frequencies_hz needs it")
        return self


def _solve(case: AmplitudeCase, files: Files) -> Report:
    damping = case.damping_ratio or 0.0
    if case.decay:
        damping = amplitude.damping_ratio(**case.decay.model_dump())
        require(damping <= 1, "decay: a vibration that fades this fast does not oscillate")
    natural, static = case.natural_frequency_hz, case.static_deflection_mm
    ratios = case.frequency_ratios or _USUAL_RATIOS
    if case.frequencies_hz and natural:
        ratios = [frequency / natural for frequency in case.frequencies_hz]
    gains = [amplitude.amplitude_ratio(ratio, damping) for ratio in ratios]
    peak = amplitude.amplitude_ratio(amplitude.peak_frequency_ratio(damping), damping)
    summary = [("Damping ratio", f"{damping:.4g}", ""), ("Peak amplitude ratio", f"{peak:.4g}", "")]
    at_limit = None
    if static:
        at_limit = amplitude.frequency_ratio_reaching(case.vibration_limit_mm / static, damping)
        reached = "never" if at_limit is None else f"{at_limit:.3f}"
        summary.append((f"{case.vibration_limit_mm:g} mm is reached at", reached, "of natural"))
    rows = [
        [
            f"{ratio:.3f}",
            rolls.shown(natural and ratio * natural, ".2f"),
            f"{gain:.3f}",
            rolls.shown(static and gain * static, ".2f"),
        ]
        for ratio, gain in zip(ratios, gains, strict=True)
    ]
    low, high = amplitude.USUAL_DAMPING
    unusual = f"a damping ratio of {damping:.3g} is outside the {low} to {high} of board cores"
    header = ["Frequency\nratio", "Rotation\nHz", "Amplitude\nratio", "Amplitude\nmm"]
    return Report(
        {
            "damping_ratio": damping,
            "frequency_ratios": ratios,
            "frequencies_hz": [ratio * natural for ratio in ratios] if natural else None,
            "amplitude_ratio": gains,
            "amplitude_mm": [gain * static for gain in gains] if static else None,
            "peak_amplitude_ratio": peak,
            "limit_frequency_ratio": at_limit,
        },
        [Listing("Forced vibration", header, rows), rolls.figures("Resonance", *summary)],
        [_chart(damping, ratios, gains)],
        [] if low <= damping <= high else [unusual],
    )


def _chart(damping: float, ratios: list[float], gains: list[float]) -> Chart:
    x = sorted({*rolls.steps(0, max(1.5, *ratios), 151), *rolls.steps(0.95, 1.05, 101)})
    curves = [
        Curve(
            f"Damping ratio {each:.3g}",
            x,
            [amplitude.amplitude_ratio(ratio, each) for ratio in x],
            "line" if each == damping else "dashed",
        )
        for each in dict.fromkeys((damping, *amplitude.USUAL_DAMPING))
    ]
    curves.append(Curve("Listed", ratios, gains, "points"))
    return Chart(
        "Forced vibration", "Rotation / natural frequency", "Amplitude ratio", curves, log_y=True
    )


CALCULATOR = Calculator(
    "amplitude",
    "How much does vibration grow toward resonance?",
    f"{rolls.ILOMAKI}, equations 1 to 4",
    AmplitudeCase,
    _solve,
)
