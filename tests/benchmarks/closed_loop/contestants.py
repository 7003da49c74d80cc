"""Ways to set the speed limit. Each gets a sample, or None when there is none, and the time."""

import math
from functools import partial

from msgspec.structs import replace

from restroll.guard.unwinder import UnwinderGuard
from restroll.messages import AlarmChange, AlarmKind
from tests.benchmarks.closed_loop.plants import PRESS, UNWINDER

THRESHOLD_STEP = 0.9


class Guarded:
    """restroll's guard, new for each roll."""

    def __init__(self, config, *, sees_vibration=True):
        self._guard = UnwinderGuard(config, PRESS, UNWINDER, 0.0)
        self._sees_vibration = sees_vibration
        self.limit = math.inf
        self.frequency = None
        """From the latest sample, if that gave one."""
        self.active = set()
        self.raised = set()

    def observe(self, sample, now):
        guard = self._guard
        if sample is None:
            guard.tick(now)
            self.limit, self.frequency = guard.limit, None
        else:
            if not self._sees_vibration:
                sample = replace(sample, vibration_mm=None)
            assessment = guard.assess(sample, now)
            self.limit, self.frequency = assessment.speed_limit_m_s, assessment.natural_frequency_hz
            self.active = set(assessment.alarms)
        for event in guard.take_events():
            if isinstance(event, AlarmChange):
                (self.active.add if event.active else self.active.discard)(event.kind)
                if event.active:
                    self.raised.add(event.kind)
        self.raised |= self.active


class Threshold:
    """Brakes for as long as the vibration is over the threshold, and never lifts its limit."""

    frequency = None

    def __init__(self, config, *, threshold_mm):
        self._threshold_mm = threshold_mm
        self.limit = config.presses[PRESS].max_speed_m_s
        self.active = set()
        self.raised = set()

    def observe(self, sample, now):
        if sample is None:
            return
        self.active = set()
        if sample.vibration_mm >= self._threshold_mm:
            speed = math.pi * sample.diameter_mm / 1e3 * sample.rpm / 60
            self.limit = min(self.limit, THRESHOLD_STEP * speed)
            self.active = self.raised = {AlarmKind.VIBRATION_HIGH}


CONTESTANTS = {
    "restroll": Guarded,
    "threshold-5": partial(Threshold, threshold_mm=5.0),
    "threshold-2.5": partial(Threshold, threshold_mm=2.5),
    "model-alone": partial(Guarded, sees_vibration=False),
}
