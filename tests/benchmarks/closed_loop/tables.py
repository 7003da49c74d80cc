"""Results as Markdown tables."""

from collections import Counter
from statistics import fmean, median

from restroll.messages import AlarmKind
from tests.benchmarks.closed_loop.criteria import MOST_MM, MOST_RATIO, faults, other_alarms


def markdown(rows):
    """From dicts with the same keys, padded so that a terminal shows columns too."""
    lines = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _shown(value, spec):
    return "–" if value is None else format(value, spec)


def summary_row(results):
    """For the sound or the faulty rolls of one contestant on one variant."""
    errors = [abs(r.frequency_error) for r in results if r.frequency_error is not None]
    kinds = Counter(kind for r in results for kind in other_alarms(r))
    named = ", ".join(f"{kind} {count}" for kind, count in sorted(kinds.items()))
    return {
        "Variant": results[0].variant,
        "Contestant": results[0].contestant,
        "Rolls": len(results),
        f"> {MOST_MM:g} mm": sum(r.peak_mm > MOST_MM for r in results),
        f"> {MOST_RATIO}": sum(r.peak_ratio > MOST_RATIO for r in results),
        "Worst ratio": f"{max(r.peak_ratio for r in results):.3f}",
        "Worst mm": f"{max(r.peak_mm for r in results):.2f}",
        "chuck_soft": sum(AlarmKind.CHUCK_SOFT in r.alarms for r in results),
        "Median f error": _shown(median(errors) if errors else None, ".1%"),
        "Worst f error": _shown(max(errors, default=None), ".1%"),
        "Run time": f"{fmean(r.run_time_ratio for r in results):.3f}",
        "Other alarms": f"{sum(bool(other_alarms(r)) for r in results)} ({named})" if named else 0,
    }


def roll_row(result):
    roll = result.roll
    return {
        "Variant": result.variant,
        "Contestant": result.contestant,
        "Roll": roll.index,
        "Chuck": f"{roll.chuck_share:.3f}",
        "m/s": f"{roll.wanted_m_s:.1f}",
        "Start mm": f"{roll.start_mm:.0f}",
        "Moduli": f"{roll.core_scale:.2f} {roll.paper_scale:.2f}",
        "Damping": f"{roll.damping:.3f}",
        "Ecc. mm": f"{roll.eccentricity_mm:.2f}",
        "Run-out mm": f"{roll.runout_mm:.2f} at {roll.runout_phase_deg:.0f}°",
        "µm": f"{roll.caliper_um:.0f}",
        "Peak mm": f"{result.peak_mm:.2f}",
        "Peak ratio": f"{result.peak_ratio:.3f}",
        "chuck_soft at": _shown(result.chuck_soft_ratio, ".2f"),
        "f error": _shown(result.frequency_error, "+.1%"),
        "Run time": f"{result.run_time_ratio:.3f}",
        "Faults": ", ".join(faults(result)),
    }


def moment_row(moment):
    specs = (".0f", ".1f", ".2f", ".2f", ".3f", ".2f", ".2f", ".2f", "")
    return dict(zip(moment._fields, map(_shown, moment, specs), strict=True))
