"""Whether a sample is fresh, given that the sender's clock may be wrong in any way."""

import math

from restroll.messages import Sample

LATE_S = 2.0  # more delay than the quickest delivery seen, before a sample is late
LONGEST_LEAD_S = 60.0  # a clock that gains more between two samples has jumped
DRIFT = 0.002  # seconds per second that two clocks may part unnoticed
SETTLE_S = 3.0  # of late samples at the pace of real time, before they count as a clock jump
PACE = (0.8, 1.25)  # sender's seconds per real second; a backlog drains much faster


class SourceClock:
    """Compares a sender's timestamps with the monotonic clock.

    Only the difference between the two counts, so a clock that is wrong by years is as good as
    a right one. A delay that stays constant cannot be told from such a clock.
    """

    def __init__(self) -> None:
        self.time = 0.0
        """Seconds on a line that follows the sender's clock, but never jumps or goes back."""
        self.step = 0.0
        """How far the last sample moved `time`."""
        self.lag = 0.0
        """The last sample's delay beyond the quickest one's."""
        self.in_order = True
        """Whether the last sample was the newest so far."""
        self._offset = math.inf
        self._newest: Sample | None = None
        self._newest_at = 0.0
        self._late_from: tuple[float, float] | None = None

    def is_fresh(self, sample: Sample, now: float) -> bool:
        """Judge a sample that reached us at the monotonic time `now`."""
        newest, ts = self._newest, sample.ts
        waited = now - self._newest_at if newest is not None and now > self._newest_at else 0.0
        if ts is not None and newest is not None and newest.ts is not None:
            step, offset = ts - newest.ts, self._offset + DRIFT * waited
            lag = now - ts - offset
            if 0.0 < step < LONGEST_LEAD_S and lag <= LATE_S:  # as nearly always
                if lag < 0.0:
                    offset, lag = now - ts, 0.0
                self._offset, self.lag, self.step, self.in_order = offset, lag, step, True
                self._newest, self._newest_at, self._late_from = sample, now, None
                self.time += step
                return True
        return self._judge(sample, now, waited)

    def _judge(self, sample: Sample, now: float, waited: float) -> bool:
        newest, ts = self._newest, sample.ts
        step, fresh = waited, True
        self.in_order, self.lag = True, 0.0
        if ts is not None and (newest is None or newest.ts is None):
            self._offset = min(self._offset, now - ts)
        if ts is not None and newest is not None and newest.ts is not None and ts == newest.ts:
            # A coarse or stopped clock repeats its time; a repeated message, its readings too.
            repeated = (sample.diameter_mm, sample.rpm, sample.vibration_mm) == (
                newest.diameter_mm, newest.rpm, newest.vibration_mm,
            )  # fmt: skip
            fresh = self._late_from is None and not (repeated and now - ts > self._offset + LATE_S)
            step = waited if now - ts > self._offset + LATE_S else 0.0
        elif ts is not None:
            advance = waited if newest is None or newest.ts is None else ts - newest.ts
            if 0 <= advance <= waited + LONGEST_LEAD_S:
                step = advance
            self._offset = min(self._offset + DRIFT * waited, now - ts)
            self.lag = now - ts - self._offset
            if advance >= 0 and self.lag <= LATE_S:
                self._late_from = None
            elif self._has_settled(ts, now):
                self._offset, self.lag, self._late_from = now - ts, 0.0, None
            else:
                fresh, self.in_order = False, advance >= 0
        self.step = step if self.in_order else 0.0
        if self.in_order:
            self.time += step
            self._newest, self._newest_at = sample, now
        return fresh

    def _has_settled(self, ts: float, now: float) -> bool:
        if self._late_from is None:
            self._late_from = (ts, now)
        first_ts, first_now = self._late_from
        if now - first_now < SETTLE_S:
            return False
        self._late_from = (ts, now)
        return PACE[0] <= (ts - first_ts) / (now - first_now) <= PACE[1]
