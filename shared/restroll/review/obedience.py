"""Whether a press kept to its limit, as far as its reaction time and its brakes allowed."""

import math
from collections import deque

from restroll.config.plant import PressTable
from restroll.messages import Assessment, Document, Status
from restroll.times import format_time

GRACE_S = 0.5
"""For the limit's way through the broker and the PLC's cycle, on top of the reaction time."""
TOLERANCE, TOLERANCE_M_S = 0.02, 0.05
"""Web speed comes from two noisy readings."""
SHORTEST_S = 1.0
"""A shorter excess is taken for noise."""


class Obedience:
    """Follows the highest speed that an obedient press could have. Times never go back."""

    def __init__(self) -> None:
        self.judged_s = 0.0
        self._limits: deque[tuple[float, float]] = deque()
        self._time = -math.inf
        self._ceiling = self._allowed = 0.0
        self._speed: float | None = None
        self._run_s, self._run_worst = 0.0, (0.0, 0.0)
        self._over_s, self._worst = 0.0, (0.0, 0.0)

    def limit(self, time: float, limit_m_s: float) -> None:
        """A limit that holds from `time` until the next one."""
        if not self._limits or self._limits[-1][1] != limit_m_s:
            self._limits.append((time, limit_m_s))

    def speed(
        self, time: float, speed_m_s: float | None, press: PressTable, ts: float | None
    ) -> None:
        """A web speed, None if unknown. Without `ts` it is followed, but not judged."""
        step, limits = time - self._time, self._limits
        if step < 0:
            return
        self._time, asked = time, time - press.reaction_s - GRACE_S
        while len(limits) > 1 and limits[1][0] <= asked:
            limits.popleft()
        if speed_m_s is None or not limits:
            self._speed = None
            self._end_run()
            return
        allowed = max(limit for _, limit in limits)  # a rise may be followed at once
        is_joined = self._speed is not None and step <= press.telemetry_timeout_s
        if self._speed is not None and is_joined and self._speed <= self._allowed:
            self._ceiling = self._speed  # braking starts from here, not from the old limit
        self._ceiling = max(allowed, self._ceiling - press.deceleration_m_s2 * step)
        if not is_joined or limits[0][0] > asked:
            # What came before is unknown, so the press may have only just been told.
            self._ceiling = max(allowed, speed_m_s)
        self._speed, self._allowed = speed_m_s, allowed
        excess = speed_m_s - self._ceiling
        if ts is None or not is_joined:
            self._end_run()
            return
        self.judged_s += step
        if excess > TOLERANCE * self._ceiling + TOLERANCE_M_S:
            self._run_s += step
            self._run_worst = max(self._run_worst, (excess, ts))
        else:
            self._end_run()

    def verdict(self, due_s: float) -> Document:
        """An excess tells at once; "obeyed" needs half of `due_s` to have been judged."""
        over_s, (excess, at) = self._with_run()
        is_known = over_s > 0 or self.judged_s >= max(due_s / 2, SHORTEST_S)
        return {
            "obeyed": not over_s if is_known else None,
            "worst_excess_m_s": round(excess, 3) if is_known else None,
            "worst_at": format_time(at) if over_s else None,
            "time_over_s": round(over_s, 1) if is_known else None,
            "judged_s": round(self.judged_s, 1),
        }

    def _with_run(self) -> tuple[float, tuple[float, float]]:
        if self._run_s < SHORTEST_S - 1e-3:
            return self._over_s, self._worst
        return self._over_s + self._run_s, max(self._worst, self._run_worst)

    def _end_run(self) -> None:
        if self._run_s:
            self._over_s, self._worst = self._with_run()
            self._run_s, self._run_worst = 0.0, (0.0, 0.0)


class OwnObedience(Obedience):
    """Holds an unwinder's samples against the limits that were worked out from them."""

    def __init__(self) -> None:
        super().__init__()
        self.due_s = 0.0
        """For how long the arm was not idle."""
        self._clock = 0.0
        self._last_ts: float | None = None

    def add(self, result: Assessment, counts: bool = True) -> None:
        step = 0.0 if self._last_ts is None else max(result.ts - self._last_ts, 0.0)
        self._clock, self._last_ts = self._clock + step, result.ts
        press = result.setup.press
        if counts and result.status is not Status.IDLE:
            self.due_s += min(step, press.telemetry_timeout_s)
        speed = result.web_speed_m_s if result.status is Status.RUNNING else None
        self.limit(self._clock, result.speed_limit_m_s)
        self.speed(self._clock, speed, press, result.ts if counts else None)
