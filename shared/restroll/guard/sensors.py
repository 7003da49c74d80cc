"""Readings that cannot be true. Each check returns what is wrong, or None."""

import math

from restroll.config.setup import Setup
from restroll.guard.track import SMALLEST_JUMP_MM, Track
from restroll.messages import Sample

LARGEST_DIAMETER_MM = 3000.0
UNDER_CORE_MM = 3.0  # noise, and the tolerance of a core
FASTEST_RPM_MM = 5 * 60e3 / math.pi  # rpm times diameter for each m/s of top speed: five times it
LEAST_VIBRATION_MM = -0.2  # an offset may dip under zero
MOST_VIBRATION_MM = 200.0  # cores burst at 50 to 100 mm

FROZEN_S, FROZEN_TURNS = 10.0, 150.0  # the thinnest printing paper takes 10 mm off by then
STUCK_S, STUCK_SAMPLES = 5.0, 30  # for one reading that used to change with most samples
STEP_MM = 2.0
SPEED_TOLERANCE, SPEED_TOLERANCE_M_S = 0.05, 0.3


def impossible_vibration(vibration_mm: float) -> str | None:
    if LEAST_VIBRATION_MM <= vibration_mm <= MOST_VIBRATION_MM:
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
    if abs(rpm) * diameter_mm > FASTEST_RPM_MM * top_speed:
        return f"{rpm:.6g} rpm is impossible on this roll."
    return None


class _Channel:
    """Notices when a lively reading sticks. A coarse one is never lively, and may stay put."""

    __slots__ = ("at", "liveliness", "repeats", "seconds")

    def __init__(self) -> None:
        self.liveliness = self.seconds = 0.0
        self.at = self.repeats = 0

    def is_stuck(self, count: int, seconds: float) -> bool:
        """The reading of sample number `count` is the same as the one before."""
        if changes := count - self.at - 1:
            self.liveliness = 1 - (1 - 0.95 * self.liveliness) * 0.95 ** (changes - 1)
            self.repeats, self.seconds = 0, 0.0
        self.at, self.repeats, self.seconds = count, self.repeats + 1, self.seconds + seconds
        return self.liveliness > 0.8 and self.repeats > STUCK_SAMPLES and self.seconds > STUCK_S


class SensorWatch:
    """Faults that show only over time, on one roll."""

    def __init__(self, setup: Setup) -> None:
        self._splice_mm = setup.splice_diameter * 1e3
        self._is_only_arm = len(setup.press.unwinders) == 1
        self._rpm, self._vibration = _Channel(), _Channel()
        self._last, self._count = Sample(None, None), 0
        self._same_turns = self._same_s = self._turns = self._rotation = 0.0
        self._same_at = 0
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

    def running(self, sample: Sample, track: Track, rotation: float, seconds: float) -> str | None:
        """Judge a sample that is on the track."""
        if self._standing_mm is not None:
            self._standing_mm, self._fell_at = None, -math.inf
        last, self._last, fault = self._last, sample, None
        self._count += 1
        if sample.rpm == last.rpm or (
            sample.vibration_mm == last.vibration_mm and sample.vibration_mm
        ):
            fault = self._repeated(sample, last, track, rotation, seconds)
        # A roll that slows down with a steady diameter has been cut off and is coasting.
        if track.diameter < self._mark_mm or rotation < self._rotation:
            self._mark_mm, self._rotation = track.diameter - STEP_MM, 0.97 * rotation
            self._turns = 0.0
        elif track.caliper is not None:
            self._turns += rotation * seconds
            due_mm = 2.0 * track.caliper * self._turns - STEP_MM
            if due_mm > SMALLEST_JUMP_MM and self._has_stalled(track, due_mm):
                return f"The diameter stays at {track.diameter:.0f} mm while the roll turns."
        if fault is None and sample.web_speed_m_s is not None:
            return self.against_web_speed(sample.web_speed_m_s, track.diameter, rotation)
        return fault

    def _has_stalled(self, track: Track, due_mm: float) -> bool:
        return due_mm > track.tolerance and track.diameter >= self._splice_mm + STEP_MM

    def _repeated(
        self, sample: Sample, last: Sample, track: Track, rotation: float, seconds: float
    ) -> str | None:
        count, fault = self._count, None
        same_rpm, same_vibration = sample.rpm == last.rpm, sample.vibration_mm == last.vibration_mm
        if same_rpm and self._rpm.is_stuck(count, seconds) and track.caliper is not None:
            fault = f"The rpm is frozen at {sample.rpm:g}."
        if same_vibration and sample.vibration_mm and self._vibration.is_stuck(count, seconds):
            fault = f"The vibration is frozen at {sample.vibration_mm:g} mm."
        if same_rpm and same_vibration and sample.diameter_mm == last.diameter_mm:
            if self._same_at != count - 1:
                self._same_turns = self._same_s = 0.0
            self._same_at = count
            self._same_turns += rotation * seconds
            self._same_s += seconds
            if self._same_turns > FROZEN_TURNS and self._same_s > FROZEN_S:
                return f"No reading has changed for {self._same_s:.0f} s while the roll turns."
        return fault

    def against_web_speed(self, measured: float, diameter_mm: float, rotation: float) -> str | None:
        """Rpm and diameter should give the speed that is measured on the press."""
        measured = abs(measured)
        speed = math.pi * diameter_mm / 1e3 * rotation
        tolerance = max(SPEED_TOLERANCE * measured, SPEED_TOLERANCE_M_S)
        if abs(speed - measured) <= tolerance or not math.isfinite(measured):
            self._slow_from_mm = None
            return None
        if speed < measured and not self._is_only_arm:
            # An arm that spins up or coasts is slower than the web too, but keeps its diameter.
            self._slow_from_mm = self._slow_from_mm or diameter_mm
            if diameter_mm > self._slow_from_mm - STEP_MM:
                return None
        return f"Rpm and diameter give {speed:.1f} m/s, but the web runs at {measured:.1f} m/s."
