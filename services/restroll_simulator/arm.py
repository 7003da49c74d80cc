"""One arm of the reel stand, and the true state of the roll on it. SI units."""

import math
from dataclasses import dataclass
from enum import StrEnum

from restroll.mechanics.checks import require_positive
from restroll_simulator.roll import TrueRoll


class Stage(StrEnum):
    """In the order that an arm goes through them."""

    EMPTY = "empty"
    IDLE = "idle"
    SPINNING_UP = "spinning_up"
    UNWINDING = "unwinding"
    COASTING = "coasting"


@dataclass(frozen=True)
class SpliceTiming:
    """How long each part of a roll change takes."""

    spin_up_s: float = 10.0
    matched_s: float = 3.0
    """At web speed, before the splice."""
    coast_s: float = 8.0
    unload_s: float = 4.0
    """The spent roll stands in the chucks."""
    empty_s: float = 8.0

    def __post_init__(self) -> None:
        require_positive(**vars(self))


class Arm:
    """Assign to `roll` to change the truth mid-roll, and to `next_roll` for those to come."""

    def __init__(self, name: str, roll: TrueRoll) -> None:
        self.name = name
        self.roll = self.next_roll = roll
        self.rolls_loaded = 0
        self.stage = Stage.EMPTY
        self.diameter = 0.0
        self.rotation = 0.0
        """In turns per second."""
        self._cut_at = self._rotation_at_cut = 0.0
        self.load()

    @property
    def ratio(self) -> float:
        """Rotation over the true natural frequency."""
        if not self.rotation:
            return 0.0
        return self.rotation / self.roll.model.natural_frequency(self.diameter)

    @property
    def amplitude(self) -> float:
        """The true vibration in m, zero to peak. A roll that stands shows no run-out."""
        return self.roll.amplitude(self.ratio) if self.rotation else 0.0

    @property
    def web_left(self) -> float:
        """Metres until the splice."""
        return max(self.roll.web_left(self.diameter), 0.0)

    @property
    def is_spent(self) -> bool:
        """Whether it has yet to get a new roll."""
        return self.stage is Stage.COASTING or self.stage is Stage.EMPTY

    def load(self) -> None:
        """Chuck the next roll."""
        self.roll = self.next_roll
        self.rolls_loaded += 1
        self.stage, self.diameter, self.rotation = Stage.IDLE, self.roll.start_diameter, 0.0

    def turn(self, stage: Stage, surface_speed: float) -> None:
        """Turn the roll at a surface speed in m/s."""
        self.stage, self.rotation = stage, surface_speed / (math.pi * self.diameter)

    def cut(self, time: float, web_speed: float) -> None:
        """Cut the web at the splice diameter and leave the rest roll to its brake."""
        self.diameter = min(self.diameter, self.roll.splice_diameter)
        self.turn(Stage.COASTING, web_speed)
        self._cut_at, self._rotation_at_cut = time, self.rotation

    def change_roll(self, time: float, timing: SpliceTiming) -> None:
        """Bring a spent arm up to `time`: it coasts down, is emptied and is loaded again."""
        since_cut = time - self._cut_at
        self.rotation = self._rotation_at_cut * max(1 - since_cut / timing.coast_s, 0.0)
        empty_for = since_cut - timing.coast_s - timing.unload_s
        if empty_for >= timing.empty_s:
            self.load()
        elif empty_for >= 0:
            self.stage, self.diameter = Stage.EMPTY, 0.0
