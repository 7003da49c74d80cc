"""When a frequency ratio or a vibration reading is an alarm."""

from collections.abc import Callable

from restroll.guard.conditions import Conditions
from restroll.messages import AlarmKind, Severity

LIMIT_MARGIN = 0.995
"""The limit lies this far under the safe speed, so that riding on it raises no alarm."""

CRITICAL_RATIO = 0.9
CRITICAL_DEADBAND = 0.02
# As multiples of the safety factor. A slight excess may be noise and has to last; a clear one not.
RATIO_CLEARS, RATIO_SLIGHT, RATIO_CLEAR_EXCESS = 0.999, 1.002, 1.04
ON_DELAY_S = 0.75
SMOOTHING_S = 1.0
MOST_JITTER = 0.08  # a larger bend in the ratio is no noise
WATCHED = 0.8  # of the safety factor

VIBRATION_WARNING = 0.75  # of the limit
VIBRATION_DEADBAND = 0.1  # of the limit


class ResonanceRule:
    """``near_resonance``: rotation against the natural frequency."""

    def __init__(self) -> None:
        self._over_since: float | None = None
        self._smoothed = self._time = 0.0
        self._recent = (0.0, 0.0)
        self._jitter = 0.0
        self.is_alert = False
        """While it is not, only a ratio over `WATCHED` needs checking."""

    def check(
        self,
        conditions: Conditions,
        ratio: float,
        floor: Callable[[], float],
        time: float,
        trusted: bool,
    ) -> None:
        """The advice is `floor`, which holds down to the splice: a message stands for long."""
        kind = AlarmKind.NEAR_RESONANCE
        factor = conditions.setup.unwinder.safety_factor
        present = conditions.severity(kind)
        (first, last), step = self._recent, time - self._time
        self._recent, bend = (last, ratio), abs(first + ratio - 2 * last) / factor
        if bend < MOST_JITTER and step < 2:
            self._jitter += (bend - self._jitter) * 0.15
        # With few samples in the on-delay, their noise has to be allowed for.
        slack = self._jitter * min(step, 1.0) if step < 2 else 0.0
        if ratio <= factor * (RATIO_SLIGHT + slack):
            self._over_since = None
        elif self._over_since is None:
            self._over_since = time
        if present and ratio >= factor * (2 - RATIO_CLEAR_EXCESS):
            self._smoothed += (ratio - self._smoothed) * min(step / SMOOTHING_S, 0.5)
            self._smoothed = min(self._smoothed, max(ratio, factor * RATIO_CLEAR_EXCESS))
        else:
            self._smoothed = ratio
        self._time = time

        if ratio >= CRITICAL_RATIO - (CRITICAL_DEADBAND if present is Severity.CRITICAL else 0):
            found = Severity.CRITICAL
        elif (
            ratio > factor * RATIO_CLEAR_EXCESS
            or (present and self._smoothed > factor * RATIO_CLEARS)
            or (not present and self._over_since is not None
                and time - self._over_since >= ON_DELAY_S)
        ):  # fmt: skip
            found = Severity.WARNING
        else:
            found = Severity.NONE
        if conditions.is_due(kind, found, time if trusted else None):
            conditions.change(kind, found, _resonance_message(found, ratio, factor, floor()))
        self.is_alert = self._over_since is not None


def _resonance_message(found: Severity, ratio: float, factor: float, floor: float) -> str:
    text = f"The roll turns at {ratio:.0%} of its natural frequency; {factor:.0%} is allowed."
    if not found:
        return text
    if ratio > 1:
        return f"{text} It is above resonance. Keep clear of the unwinder and stop the press."
    stay_away = "Keep clear of the unwinder. " if found is Severity.CRITICAL else ""
    return f"{text} {stay_away}Slow to {int(floor * 10) / 10:.1f} m/s or less."


def check_vibration(conditions: Conditions, vibration_mm: float, time: float | None) -> None:
    """``vibration_high``: the reading against the unwinder's limit. `time` is None in doubt."""
    kind = AlarmKind.VIBRATION_HIGH
    limit_mm = conditions.setup.unwinder.vibration_limit_mm
    share, present = vibration_mm / limit_mm, conditions.severity(kind)
    if share >= 1 - (VIBRATION_DEADBAND if present is Severity.CRITICAL else 0):
        found, advice = (
            Severity.CRITICAL,
            " Keep clear, slow down, then check core and chucks.",
        )
    elif share >= VIBRATION_WARNING - (VIBRATION_DEADBAND if present else 0):
        found, advice = Severity.WARNING, " Slow the press until it falls."
    else:
        found, advice = Severity.NONE, ""
    if conditions.is_due(kind, found, time):
        text = f"The roll vibrates by {vibration_mm:.1f} mm; the limit is {limit_mm:g} mm."
        conditions.change(kind, found, text + advice)
