"""`tap-test`: natural frequencies and damping from a recorded ring-down."""

import numpy as np

from restroll.calculators import rolls
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.calculators.tap_records import Record, RecordCase, read_records
from restroll.config.materials import CoreTable, PaperTable
from restroll.errors import InputError
from restroll.mechanics.rest_roll import RestRoll
from restroll.mechanics.tap_record import Samples
from restroll.mechanics.tap_test import HIGHEST_FREQUENCY, RingDown, analyse_tap

_DRAWN_POINTS = 1500
_PASTED_FREQUENCY = (
    "# For a rest roll, give this to the calculation chuck-factor, or add [roll] to the case.\n"
    "# For a guide roller, under [presses.PRESS.rollers.NAME]\n"
    "natural_frequency_hz = {:g}\n"
)


class TappedRoll(rolls.Chucked):
    rest_paper_mm: rolls.RestPaper = 0
    """Radial thickness of the paper on the core."""
    core: CoreTable
    """The core's size and material."""
    paper: PaperTable
    """The wound paper."""


class TapTestCase(RecordCase):
    roll: TappedRoll | None = None
    """The roll, if it was tapped in its chucks; the first mode then gives the chuck factor."""


def _solve(case: TapTestCase, files: Files) -> Report:
    record, found = _first_that_rings(read_records(case, files), case.file)
    first, strongest = found.first, found.strongest
    rows = [
        [
            f"{mode.frequency:.2f}",
            f"{mode.damping:.2g}",
            f"{mode.amplitude:.3g}",
            f"{mode.energy_share * 100:.2f}",
            ", ".join(["first"] * (mode is first) + ["strongest"] * (mode is strongest)),
        ]
        for mode in found.modes
    ]
    header = ["Frequency\nHz", "Damping\nratio", "Amplitude", "Energy\n%", ""]
    summary = [
        ("First mode, which the monitor needs", f"{first.frequency:.1f}", "Hz"),
        ("Strongest mode", f"{strongest.frequency:.1f}", "Hz"),
    ]
    warnings, factor = record.notes + _warnings(found, record.rate), None
    configuration = _PASTED_FREQUENCY.format(rolls.rounded_down(first.frequency, 4))
    if roll := case.roll:
        sizes = (roll.roll_width_mm / 1e3, roll.chuck_depth_mm / 1e3)
        rigid = RestRoll(roll.core.in_si(), roll.paper.in_si(), *sizes, chuck_factor=1)
        diameter = rigid.core.outer_diameter + roll.rest_paper_mm / 500
        factor = first.frequency / rigid.natural_frequency(diameter)
        warnings += rolls.chuck_factor_warnings(factor, f"roll: at {first.frequency:.1f} Hz ")
        warnings += [] if rigid.is_validated(diameter) else [rolls.BEYOND_VALIDATED]
        summary.append(("Chuck factor", f"{factor:.3f}", ""))
        configuration = rolls.pasted_chuck_factor(roll.chuck_depth_mm, factor)
    return Report(
        {
            "first_frequency_hz": first.frequency,
            "first_damping_ratio": first.damping,
            "strongest_frequency_hz": strongest.frequency,
            "strongest_damping_ratio": strongest.damping,
            "modes": [
                {
                    "frequency_hz": mode.frequency,
                    "damping_ratio": mode.damping,
                    "amplitude": mode.amplitude,
                    "energy_share": mode.energy_share,
                }
                for mode in found.modes
            ],
            "hum_hz": list(found.hum),
            "steady_tones_hz": list(found.steady),
            "chuck_factor": factor,
            "channel": record.channel,
            "sample_rate_hz": record.rate,
            "start_s": found.ringing.start / record.rate,
            "duration_s": (found.ringing.stop - found.ringing.start) / record.rate,
        },
        [Listing("Modes", header, rows), rolls.figures("Tap test", *summary)],
        _charts(record, found),
        warnings,
        configuration,
    )


def _first_that_rings(records: list[Record], file: str | None) -> tuple[Record, RingDown]:
    refusals = []
    for record in records:
        try:
            return record, analyse_tap(record.values, record.rate)
        except InputError as refusal:
            refusals.append(refusal)
    raise InputError(f"{file or 'samples'}: {refusals[0]}")


def _warnings(found: RingDown, rate: float) -> list[str]:
    first, ringing = found.first, found.ringing
    warnings = [f"mains hum at {hz:.1f} Hz was left out" for hz in found.hum]
    for hz in found.steady:
        warnings.append(
            f"a tone at {hz:.1f} Hz does not decay and was left out"
            + "; unless a machine makes it, it is the first mode" * (hz < first.frequency)
        )
    if ringing.clipped:
        warnings.append("the record is clipped; only what follows the clipping was used")
    if ringing.taps > 1:
        warnings.append(f"the record holds {ringing.taps} taps or knocks; the strongest was used")
    if found.strongest.amplitude < 15 * found.noise:
        warnings.append("the record is noisy; a weaker, lower mode could be hidden in it")
    if first.amplitude < 0.01 * found.strongest.amplitude:
        warnings.append("the first mode is faint; tap again at mid-span, with a softer hammer")
    if any(abs(first.frequency / mains - 1) < 0.01 for mains in (50, 60)):
        warnings.append("the first mode lies at a mains frequency; hum may be mixed into it")
    if first.frequency > 0.4 * rate:
        warnings.append("the first mode is near half the sample rate and may be an alias")
    if first.frequency * (ringing.stop - ringing.start) / rate < 15:
        warnings.append("the record holds under 15 cycles of the first mode; record for longer")
    return warnings


def _charts(record: Record, found: RingDown) -> list[Chart]:
    start, stop, rate = found.ringing.start, found.ringing.stop, record.rate
    ring = record.values[start:stop] - record.values[start:stop].mean()
    times = np.arange(start, stop, dtype=np.float64) / rate
    mode, at = found.strongest, np.linspace(times[0], times[-1], 200)
    fade = mode.amplitude * np.exp(-mode.damping * 2 * np.pi * mode.frequency * (at - at[0]))
    envelope = Curve(f"Decay of {mode.frequency:.1f} Hz", at.tolist(), fade.tolist(), "dashed")

    hertz = np.fft.rfftfreq(len(ring), 1 / rate).astype(np.float64)
    heights = np.abs(np.fft.rfft(ring)) * 2 / len(ring)
    drawn = (hertz > 0) & (hertz < min(1.5 * found.modes[-1].frequency + 50, HIGHEST_FREQUENCY))
    peaks = [mode.frequency for mode in found.modes]
    marks = Curve("Modes", peaks, np.interp(peaks, hertz, heights).tolist(), "points")
    spectrum = _thinned("Record", hertz[drawn], heights[drawn])
    return [
        Chart("Ring-down", "Time (s)", "Response", [_thinned("Record", times, ring), envelope]),
        Chart("Spectrum", "Frequency (Hz)", "Amplitude", [spectrum, marks], log_y=True),
    ]


def _thinned(label: str, x: Samples, y: Samples) -> Curve:
    """Few enough points for a page, with every crest and trough kept."""
    parts = np.array_split(np.arange(len(y)), min(len(y), _DRAWN_POINTS))
    kept = sorted({at[pick(y[at])] for at in parts for pick in (np.argmin, np.argmax)})
    return Curve(label, x[kept].tolist(), y[kept].tolist())


CALCULATOR = Calculator(
    "tap-test",
    "Which frequencies and damping does a recorded tap show?",
    f"{rolls.ILOMAKI}, equation 1 and Figure 2",
    TapTestCase,
    _solve,
    data_key="file",
)
