"""A press that runs roll after roll. No I/O, no clock and no chance: the caller steps it."""

import math
from collections import deque
from collections.abc import Mapping

from restroll.mechanics.checks import require
from restroll_simulator.arm import Arm, SpliceTiming, Stage
from restroll_simulator.drive import Drive, SpeedControl
from restroll_simulator.roll import TrueRoll


class SimulatedPress:
    """The arms take turns in the order of `rolls`; the first starts at `first_diameter` (m)."""

    def __init__(
        self,
        drive: Drive,
        rolls: Mapping[str, TrueRoll],
        *,
        first_diameter: float | None = None,
        timing: SpliceTiming | None = None,
    ) -> None:
        require(bool(rolls), "a press needs at least one arm")
        self.arms = {name: Arm(name, roll) for name, roll in rolls.items()}
        self.control = SpeedControl(drive)
        self.splice_times: list[float] = []
        """When each roll ran out, to a fraction of a step."""
        self._timing = timing or SpliceTiming()
        self._turns = deque(self.arms.values())
        if first_diameter is not None:
            roll = self.feeding.roll
            within = roll.splice_diameter < first_diameter <= roll.start_diameter
            require(within, "the first diameter must lie between the splice and a full roll")
            self.feeding.diameter = first_diameter
        self._turn_arms()

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self.control.time

    @property
    def speed(self) -> float:
        """The web speed in m/s."""
        return self.control.speed

    @property
    def feeding(self) -> Arm:
        """The arm that the web comes from."""
        return self._turns[0]

    def set_limit(self, m_s: float, valid_for_s: float = math.inf) -> None:
        """Tell the press its limit. One that obeys speeds up only while it has a valid one."""
        self.control.set_limit(m_s, valid_for_s)

    def step(self, dt: float) -> None:
        """Let `dt` seconds pass."""
        require(0 <= dt < math.inf, "time cannot run backwards or without end")
        to_pay_out = web = self.control.advance(dt)
        while to_pay_out > (left := self.feeding.web_left):
            to_pay_out -= left
            self._splice(self.time - dt * to_pay_out / web)
        if web:
            self.feeding.diameter = self.feeding.roll.diameter_with(left - to_pay_out)
        self._turn_arms()

    def _splice(self, time: float) -> None:
        self.splice_times.append(time)
        self.feeding.cut(time, self.speed)
        self._turns.rotate(-1)
        if self.feeding.is_spent:  # the only arm, or a roll shorter than the roll change
            self.feeding.load()

    def _turn_arms(self) -> None:
        speed, timing = self.speed, self._timing
        self.feeding.turn(Stage.UNWINDING, speed)
        if len(self._turns) == 1:
            return
        for arm in self._turns:
            if arm.is_spent:
                arm.change_roll(self.time, timing)
        if not (upcoming := self._turns[1]).is_spent:
            # Timed by the web that is left, so that it is at speed however the press has run.
            to_splice_s = self.feeding.web_left / speed if speed else math.inf
            share = min(max(1 - (to_splice_s - timing.matched_s) / timing.spin_up_s, 0.0), 1.0)
            upcoming.turn(Stage.SPINNING_UP if share else Stage.IDLE, share * speed)
