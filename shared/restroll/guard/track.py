"""The diameter and the paper's caliper, from dD/dt = −2 · caliper · rotation frequency.

A Kalman filter over turns rather than time, so stops and speed changes need no special case.
Lengths are in mm.
"""

import math

from msgspec import Struct

THICKEST_MM = 0.25  # assumed until the caliper is known: thick paper leaves least web to brake on
THINNEST_MM = 0.01  # anything less is a roll that turns without paying out
SMALLEST_JUMP_MM = 5.0
BIAS_MM = 0.75  # a lasting misfit this large means that the roll began or ceased to pay out
KNOWN_AFTER_MM = 5.0  # of fall in diameter
RESOLUTION_MM = 1.0  # of the fall, this much may be the sensor's rounding

_CALIPER_WANDER = 2e-5**2  # variance per turn, of the fall per turn


class Track(Struct):
    diameter: float
    caliper: float | None = None
    caliper_high: float | None = None
    """The most that the caliper can well be."""
    noise: float = 0.5**2
    """The variance of a reading."""
    samples: int = 1
    fall: float = 0.1
    """Per turn: twice the caliper."""
    bias: float = 0.0
    origin: float = 0.0
    """Where the present estimate of the fall began."""
    p_diameter: float = 0.0
    p_both: float = 0.0
    p_fall: float = 0.0

    def __post_init__(self) -> None:
        if not self.origin:
            self._estimate_afresh(self.diameter)

    @property
    def tolerance(self) -> float:
        """How far from `diameter` a reading may lie."""
        return max(SMALLEST_JUMP_MM, 6 * math.sqrt(self.p_diameter + self.noise))

    def after(self, turns: float) -> float:
        """The least that the diameter can well be after so many more turns."""
        return self.diameter - 2 * (self.caliper_high or THICKEST_MM) * turns

    def advance(self, turns: float) -> None:
        self.diameter -= self.fall * turns
        self.p_diameter += turns * (turns * self.p_fall - 2 * self.p_both)
        self.p_both -= turns * self.p_fall
        self.p_fall += _CALIPER_WANDER * turns

    def correct(self, reading: float) -> bool:
        """Take a reading into account, unless it is too far off. Says whether it was taken."""
        misfit = reading - self.diameter
        spread = self.p_diameter + self.noise
        square = misfit * misfit
        if square > 16 * spread:
            if abs(misfit) > self.tolerance:
                return False
            # Limited, so that a small spike moves the estimate hardly more than noise does.
            square = 16 * spread
            misfit = math.copysign(math.sqrt(square), misfit)
        self.samples += 1
        weight = 1 / self.samples if self.samples < 50 else 0.02
        self.noise = max(self.noise + (square * self.noise / spread - self.noise) * weight, 0.01)
        self.bias += (misfit - self.bias) * 0.1
        if abs(self.bias) > BIAS_MM and self.bias * self.bias > self.noise * 0.7:
            self._estimate_afresh(self.diameter + self.bias)
            return True
        gain, fall_gain = self.p_diameter / spread, self.p_both / spread
        self.diameter += gain * misfit
        self.fall += fall_gain * misfit
        self.p_fall -= fall_gain * self.p_both
        self.p_diameter *= 1 - gain
        self.p_both *= 1 - gain
        fallen = self.origin - self.diameter
        if fallen > KNOWN_AFTER_MM and self.fall > 2 * THINNEST_MM:
            doubt = 3 * math.sqrt(abs(self.p_fall)) / self.fall + RESOLUTION_MM / fallen
            if doubt < 0.3:
                self.caliper = self.fall / 2
                self.caliper_high = self.caliper * (1 + doubt)
        return True

    def move_to(self, reading: float) -> None:
        """Go on from another diameter with the same paper."""
        self.origin += reading - self.diameter
        self.diameter, self.bias, self.samples = reading, 0.0, 1
        self.p_diameter, self.p_both = self.noise, 0.0

    def _estimate_afresh(self, diameter: float) -> None:
        self.diameter = self.origin = diameter
        self.p_diameter, self.p_both, self.p_fall = self.noise, 0.0, THICKEST_MM**2
        self.bias = 0.0
