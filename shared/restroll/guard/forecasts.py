"""The alarms that speak of what is to come, and the one that speaks of the sensors."""

from restroll.guard.conditions import Conditions
from restroll.guard.rules import LIMIT_MARGIN
from restroll.messages import AlarmKind, Assessment, Severity

NOTICE_S, NOTICE_CLEARS_S = 30.0, 40.0
# Of the lowest safe speed to come. A press that has come down to its limit is under both.
TOO_FAST, TOO_FAST_CLEARS = 1.002, 0.999
RESTATE = 0.04  # an alarm is worded again when its figure moves by this share
FAULT_DELAY_S = 0.8  # one bad sample is a spike, not a fault


class SlowDownRule:
    """``slow_down_ahead``: at this speed the limit will be passed soon."""

    def __init__(self) -> None:
        self._stated = 0.0
        self._was_ahead = False

    def check(self, conditions: Conditions, result: Assessment, speed: float, time: float) -> None:
        kind, seconds = AlarmKind.SLOW_DOWN_AHEAD, result.time_to_limit_s
        present = kind in conditions.severities
        if not present and (seconds is None or seconds > NOTICE_S):
            return
        lowest = result.lowest_safe_speed_m_s or 0.0
        if result.limit_reason in ("vibration", "roller"):  # these hold for the rest of the roll
            lowest = min(lowest, result.speed_limit_m_s / LIMIT_MARGIN)
        too_fast = speed > lowest * (TOO_FAST_CLEARS if present else TOO_FAST)
        if seconds is None or seconds > NOTICE_CLEARS_S or not too_fast:
            conditions.clear(kind, time, "No need to slow down now.")
        elif (
            conditions.is_due(kind, Severity.ADVISORY, time)
            or lowest < self._stated * (1 - RESTATE)
            or (self._was_ahead and seconds < 1)
        ):  # fmt: skip
            self._stated, self._was_ahead = lowest, seconds >= 1
            when = f"At {speed:.1f} m/s the press will pass the limit in {seconds:.0f} s."
            when = when if self._was_ahead else "The press is at the limit."
            target = int(lowest * LIMIT_MARGIN * 10) / 10
            conditions.change(kind, Severity.ADVISORY, f"{when} Slow to {target:.1f} m/s.")


class ChuckRule:
    """``chuck_soft``: the learned frequency is in force."""

    def __init__(self) -> None:
        self._stated = 1.0

    def check(self, conditions: Conditions, scale: float, configured: float) -> None:
        kind = AlarmKind.CHUCK_SOFT
        if scale == 1:
            conditions.clear(kind, 0.0, "The configured chuck factor is in force again.", 0.0)
        elif kind not in conditions.severities or abs(scale / self._stated - 1) > 2 * RESTATE:
            self._stated = scale
            conditions.change(
                kind,
                Severity.WARNING,
                f"Vibration shows a chuck factor of {scale * configured:.2f}, against the "
                f"configured {configured:.2f}; the limit is lowered to suit. Check that both "
                "chucks are fully expanded, their pressure, and the core's type and ends.",
            )


class FaultRule:
    """``sensor_fault``. Bad samples fill a bucket that good ones drain, so a flicker counts too."""

    def __init__(self) -> None:
        self.fault: str | None = None
        """What is wrong with the last sample."""
        self.is_alert = False
        """Whether good samples need checking too."""
        self._bad_s = 0.0

    def check(self, conditions: Conditions, fault: str | None, step: float, time: float) -> None:
        if fault is None:
            self._bad_s = max(self._bad_s - step / 4, 0.0)
            conditions.clear(AlarmKind.SENSOR_FAULT, time, "The readings are plausible again.")
        else:
            self._bad_s += step if self.fault else min(step, FAULT_DELAY_S / 3)
            self.persist(conditions, fault, 0.0)
        self.fault = fault
        self.is_alert = bool(fault or self._bad_s or AlarmKind.SENSOR_FAULT in conditions.active)

    def persist(self, conditions: Conditions, fault: str, waited_s: float) -> None:
        """The last sample was bad, and `waited_s` have passed since."""
        kind = AlarmKind.SENSOR_FAULT
        self._bad_s = min(self._bad_s, 1.1 * FAULT_DELAY_S)
        lasting = self._bad_s + waited_s >= FAULT_DELAY_S or kind in conditions.severities
        if lasting and conditions.is_due(kind, Severity.WARNING, None):
            advice = "The limit is held at the roll's lowest safe speed. Check the sensor."
            conditions.change(kind, Severity.WARNING, f"{fault} {advice}")
