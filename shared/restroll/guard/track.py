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
REVIEW_MM = 1.0

_BIAS_SQUARE = BIAS_MM**2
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
    review_at: float = 0.0
    """The diameter at which the caliper is next worked out."""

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
        before = self.p_both
        self.p_both = both = before - turns * self.p_fall
        self.p_diameter -= turns * (before + both)
        self.p_fall += _CALIPER_WANDER * turns

    def correct(self, reading: float) -> bool:
        """Take a reading into account, unless it is too far off. Says whether it was taken."""
        misfit, noise = reading - self.diameter, self.noise
        spread = self.p_diameter + noise
        square = misfit * misfit / spread
        if square > 16.0:
            if abs(misfit) > self.tolerance:
                return False
            # Limited, so that a small spike moves the estimate hardly more than noise does.
            square, misfit = 16.0, math.copysign(4 * math.sqrt(spread), misfit)
        self.samples = samples = self.samples + 1
        kept = noise / spread
        noise += noise * (square - 1.0) * (1 / samples if samples < 50 else 0.02)
        self.noise = noise if noise > 0.01 else 0.01
        self.bias = bias = 0.9 * self.bias + 0.1 * misfit
        if bias * bias > _BIAS_SQUARE and bias * bias > noise * 0.7:
            self._estimate_afresh(self.diameter + bias)
            return True
        both = self.p_both
        self.diameter += (1.0 - kept) * misfit
        self.fall += both / spread * misfit
        self.p_fall -= both / spread * both
        self.p_diameter *= kept
        self.p_both = both * kept
        if self.diameter < self.review_at:
            self._review_caliper()
        return True

    def move_to(self, reading: float) -> None:
        """Go on from another diameter with the same paper."""
        self.origin += reading - self.diameter
        self.review_at = reading
        self.diameter, self.bias, self.samples = reading, 0.0, 1
        self.p_diameter, self.p_both = self.noise, 0.0

    def _review_caliper(self) -> None:
        self.review_at, fallen = self.diameter - REVIEW_MM, self.origin - self.diameter
        if fallen > KNOWN_AFTER_MM and self.fall > 2 * THINNEST_MM:
            doubt = 3 * math.sqrt(abs(self.p_fall)) / self.fall + RESOLUTION_MM / fallen
            if doubt < 0.3:
                self.caliper = self.fall / 2
                self.caliper_high = self.caliper * (1 + doubt)

    def _estimate_afresh(self, diameter: float) -> None:
        self.diameter = self.origin = self.review_at = diameter
        self.p_diameter, self.p_both, self.p_fall = self.noise, 0.0, THICKEST_MM**2
        self.bias = 0.0
