"""Readings that cannot be true. Each check returns what is wrong, or None."""

import math

from restroll.config.setup import Setup
from restroll.guard.track import Track
from restroll.messages import Sample

LARGEST_DIAMETER_MM = 3000.0
UNDER_CORE_MM = 3.0  # noise, and the tolerance of a core
SPEED_FACTOR = 5.0  # times the press's top speed
VIBRATION_MM = (-0.2, 200.0)  # an offset may dip under zero; cores burst at 50 to 100 mm

FROZEN_S, FROZEN_TURNS = 10.0, 150.0  # the thinnest printing paper takes 10 mm off by then
STUCK_S, STUCK_SAMPLES = 5.0, 30  # for one reading that used to change with most samples
STEP_MM = 2.0
SPEED_TOLERANCE, SPEED_TOLERANCE_M_S = 0.05, 0.3


def impossible_vibration(vibration_mm: float) -> str | None:
    if VIBRATION_MM[0] <= vibration_mm <= VIBRATION_MM[1]:
        return None
    return f"A vibration of {vibration_mm:.4g} mm is impossible."


def impossible_diameter(diameter_mm: float | None, core_mm: float) -> str | None:
    if diameter_mm is None:
        return "The diameter is unknown."
    if diameter_mm < core_mm - UNDER_CORE_MM:
        return f"The diameter reads {diameter_mm:.4g} mm, under the core's {core_mm:g} mm."
    if diameter_mm > LARGEST_DIAMETER_MM:
        return f"A diameter of {diameter_mm:.4g} mm is impossible."
    return None


def impossible_rpm(rpm: float | None, diameter_mm: float, top_speed: float) -> str | None:
    if rpm is None:
        return "The rpm is unknown."
    if abs(rpm) / 60 * math.pi * diameter_mm / 1e3 > SPEED_FACTOR * top_speed:
        return f"{rpm:.6g} rpm is impossible on this roll."
    return None


class _Channel:
    """Notices when a lively reading sticks. A coarse one is never lively, and may stay put."""

    __slots__ = ("last", "liveliness", "repeats", "since")

    def __init__(self) -> None:
        self.last: float | None = None
        self.liveliness = self.since = 0.0
        self.repeats = 0

    def is_stuck(self, value: float | None, time: float) -> bool:
        if value != self.last or not value:
            self.liveliness += ((not self.repeats) - self.liveliness) * 0.05
            self.last, self.since, self.repeats = value, time, 0
            return False
        self.repeats += 1
        return (
            self.liveliness > 0.8 and self.repeats > STUCK_SAMPLES and time - self.since > STUCK_S
        )


class SensorWatch:
    """Faults that show only over time, on one roll."""

    def __init__(self, setup: Setup) -> None:
        self._splice_mm = setup.splice_diameter * 1e3
        self._is_only_arm = len(setup.press.unwinders) == 1
        self._diameter, self._rpm, self._vibration = _Channel(), _Channel(), _Channel()
        self._same_turns = self._turns = self._rotation = 0.0
        self._mark_mm = math.inf
        self._fell_at = -math.inf
        self._standing_mm: float | None = None
        self._slow_from_mm: float | None = None

    def restart(self) -> None:
        """The track has moved."""
        self._mark_mm, self._standing_mm = math.inf, None

    def standing(self, track: Track, turns: float, time: float) -> str | None:
        """A dead tachometer looks like an idle arm, but the diameter goes on falling."""
        self._mark_mm = math.inf
        if self._standing_mm is None:
            self._standing_mm = track.diameter
        self._standing_mm -= track.diameter - track.after(turns)
        if track.diameter < self._standing_mm - track.tolerance:
            self._standing_mm, self._fell_at = track.diameter, time
        return "The diameter falls, but the rpm says the roll stands." if (
            time - self._fell_at < 20
        ) else None  # fmt: skip

    def running(
        self, sample: Sample, track: Track, rotation: float, seconds: float, time: float
    ) -> str | None:
        self._standing_mm, self._fell_at = None, -math.inf
        turns = rotation * seconds
        diameter, rpm, vibration = self._diameter, self._rpm, self._vibration
        diameter.is_stuck(sample.diameter_mm, time)  # it rightly stays put while being spun up
        rpm_stuck = rpm.is_stuck(sample.rpm, time)
        vibration_stuck = vibration.is_stuck(sample.vibration_mm, time)
        if diameter.repeats and rpm.repeats and (vibration.repeats or not sample.vibration_mm):
            self._same_turns += turns
            frozen_s = time - max(diameter.since, rpm.since)
            if self._same_turns > FROZEN_TURNS and frozen_s > FROZEN_S:
                return f"The readings have not changed for {frozen_s:.0f} s while the roll turns."
        else:
            self._same_turns = 0.0
        if track.caliper is not None and self._has_stalled(track, track.caliper, rotation, turns):
            return f"The diameter stays at {track.diameter:.0f} mm while the roll turns."
        if vibration_stuck:
            return f"The vibration is frozen at {sample.vibration_mm:g} mm."
        if rpm_stuck and track.caliper is not None:
            return f"The rpm is frozen at {sample.rpm:g}."
        if sample.web_speed_m_s is not None:
            return self._against_web_speed(abs(sample.web_speed_m_s), track.diameter, rotation)
        return None

    def _has_stalled(self, track: Track, caliper: float, rotation: float, turns: float) -> bool:
        # A roll that slows down with a steady diameter has been cut off and is coasting.
        coasting = rotation < 0.97 * self._rotation or track.diameter < self._splice_mm + STEP_MM
        if track.diameter < self._mark_mm - STEP_MM or coasting:
            self._mark_mm, self._turns, self._rotation = track.diameter, 0.0, rotation
            return False
        self._turns += turns
        return 2 * caliper * self._turns > STEP_MM + track.tolerance

    def _against_web_speed(
        self, measured: float, diameter_mm: float, rotation: float
    ) -> str | None:
        speed = math.pi * diameter_mm / 1e3 * rotation
        if abs(speed - measured) <= max(SPEED_TOLERANCE * measured, SPEED_TOLERANCE_M_S):
            self._slow_from_mm = None
            return None
        if speed < measured and not self._is_only_arm:
            # An arm that spins up or coasts is slower than the web too, but keeps its diameter.
            self._slow_from_mm = self._slow_from_mm or diameter_mm
            if diameter_mm > self._slow_from_mm - STEP_MM:
                return None
        return f"Rpm and diameter give {speed:.1f} m/s, but the web runs at {measured:.1f} m/s."
