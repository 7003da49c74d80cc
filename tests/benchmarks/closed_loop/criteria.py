"""What counts as failing, for one roll and for a run."""

import math
from statistics import fmean, median

from restroll.messages import AlarmKind
from tests.benchmarks.closed_loop.variants import VARIANTS

MOST_MM = 5.0
MOST_RATIO = 0.9
MOST_MEDIAN_ERROR = 0.05
MOST_RUN_TIME = {"sound": 1.02, "faulty": 1.05}


def halves(results):
    """The sound and the faulty rolls by those names, leaving out an empty half."""
    groups = {}
    for result in results:
        groups.setdefault("faulty" if result.roll.faulty else "sound", []).append(result)
    return groups


def other_alarms(result):
    """The alarms that this roll should not have had."""
    expected = {AlarmKind.SLOW_DOWN_AHEAD}
    if result.roll.faulty:
        expected.add(AlarmKind.CHUCK_SOFT)
    if VARIANTS[result.variant].gaps:
        expected.add(AlarmKind.TELEMETRY_LOST)
    return result.alarms - expected


def faults(result):
    """All that went wrong on one roll; stricter than the criteria on a faulty roll's alarms."""
    checks = {
        f"over {MOST_MM:g} mm": result.peak_mm > MOST_MM,
        f"over ratio {MOST_RATIO}": result.peak_ratio > MOST_RATIO,
        "no chuck_soft": result.roll.faulty and AlarmKind.CHUCK_SOFT not in result.alarms,
        "never reached the splice": not result.finished,
    }
    failed = [name for name, fails in checks.items() if fails]
    return failed + sorted(map(str, other_alarms(result)))


def missed_criteria(results):
    """A line for each miss of the four criteria: safety, detection, quiet and run time."""
    groups, missed = halves(results), []
    if unsafe := sum(r.peak_mm > MOST_MM or r.peak_ratio > MOST_RATIO for r in results):
        missed.append(f"safety: {unsafe} rolls passed {MOST_MM:g} mm or ratio {MOST_RATIO}")
    if faulty := groups.get("faulty"):
        if unseen := sum(AlarmKind.CHUCK_SOFT not in r.alarms for r in faulty):
            missed.append(f"detection: {unseen} faulty rolls raised no chuck_soft")
        errors = [math.inf if r.frequency_error is None else r.frequency_error for r in faulty]
        if (error := median(map(abs, errors))) > MOST_MEDIAN_ERROR:
            missed.append(f"detection: the median frequency error of faulty rolls is {error:.1%}")
    if alarmed := sum(bool(other_alarms(r)) for r in groups.get("sound", ())):
        missed.append(f"quiet: {alarmed} sound rolls raised a false alarm")
    for name, group in groups.items():
        if (mean := fmean(r.run_time_ratio for r in group)) > MOST_RUN_TIME[name]:
            missed.append(f"run time: {mean:.4f} for {name} rolls, over {MOST_RUN_TIME[name]}")
    return missed
