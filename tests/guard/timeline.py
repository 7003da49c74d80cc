"""A press that a test drives by hand. Its physics shares no code with the product."""

import math
from random import Random

import msgspec

from restroll.guard import PressGuard
from restroll.guard.unwinder import Memory
from restroll.messages import AlarmChange, RollSummary, Sample
from tests.support import reference
from tests.support.reference import PLANT, START

PRESS = "gravure-1"
SPLICE_MM = 190.1


class Timeline:
    """`diameter` (mm), `speed` (m/s), `chuck` and the rest are the truth about arm a."""

    def __init__(self, text=PLANT, *, diameter=400.0, speed=15.0, chuck=0.85, seed=1):
        self.config = reference.config(text)
        self.press = PressGuard(self.config, PRESS, 0.0)
        self.diameter, self.speed, self.chuck = diameter, speed, chuck
        self.caliper_mm, self.eccentricity_mm, self.step_s = 0.06, 0.4, 0.1
        self.now, self.clock_error = 0.0, 0.0
        self.changes, self.summaries, self.peak_ratio = [], [], 0.0
        self._gauss = Random(seed).gauss

    @property
    def arm(self):
        return self.press.unwinders["a"]

    @property
    def limit(self):
        return self.press.limit().speed_limit_m_s

    @property
    def raised(self):
        return {change.kind for change in self.changes if change.active}

    @property
    def rpm(self):
        return self.speed / (math.pi * self.diameter / 1e3) * 60

    @property
    def ratio(self):
        return self.rpm / 60 / reference.natural_frequency(self.diameter, self.chuck)

    def send(self, diameter, speed, vibration=0.3, *, after=0.1, arm="a", ts="now", **options):
        """One exact sample, `after` seconds from the last."""
        self.wait(after)
        rpm = speed / (math.pi * diameter / 1e3) * 60 if speed else 0.0
        return self.assess(Sample(diameter, rpm, vibration), arm=arm, ts=ts, **options)

    def assess(self, sample, *, arm="a", ts="now", **options):
        sample.arrived = START + self.now
        sample.ts = sample.arrived + self.clock_error if ts == "now" else ts
        result = self.press.unwinders[arm].assess(sample, self.now, **options)
        self._collect()
        return result

    def wait(self, seconds):
        steps = math.ceil(round(seconds / 0.1, 6))
        for _ in range(steps):
            self.now += seconds / steps
            self.press.tick(self.now)
        self._collect()

    def turn(self, *, obey=False, wanted=None, **readings):
        """Run for one step and send noisy readings, but for those that are given."""
        if obey:
            change = min(wanted or self.speed, self.limit) - self.speed
            self.speed += max(-0.4 * self.step_s, min(change, 0.4 * self.step_s))
        self.wait(self.step_s)
        self.diameter -= 2 * self.caliper_mm * self.rpm / 60 * self.step_s
        ratio, gauss = self.ratio, self._gauss
        self.peak_ratio = max(self.peak_ratio, ratio)
        whirl = self.eccentricity_mm * ratio**2 / complex(1 - ratio**2, 0.03 * ratio)
        true = {
            "diameter_mm": gauss(self.diameter, 0.2),
            "rpm": self.rpm * gauss(1, 0.002),
            "vibration_mm": abs(gauss(abs(whirl + 0.03 + 0.05j), 0.02)),
        }
        return self.assess(Sample(**true | readings))

    def run(self, seconds=3600, *, to=SPLICE_MM, **options):
        """The assessments until the time is up or the diameter is reached."""
        results, wanted = [], options.pop("wanted", self.speed)
        for _ in range(round(seconds / self.step_s)):
            if self.diameter <= to:
                break
            results.append(self.turn(wanted=wanted, **options))
        return results

    def restart(self, text=None):
        """Another process takes over from the stored memory."""
        stored = msgspec.msgpack.encode(self.arm.memory())
        self.config = reference.config(text) if text else self.config
        self.press = PressGuard(self.config, PRESS, self.now)
        self.arm.recall(msgspec.msgpack.decode(stored, type=Memory))

    def last(self, kind):
        return [change for change in self.changes if change.kind == kind][-1]

    def _collect(self):
        for arm in self.press.unwinders.values():
            for event in arm.take_events():
                assert isinstance(event, AlarmChange | RollSummary)
                (self.changes if isinstance(event, AlarmChange) else self.summaries).append(event)


def soft_roll(text=PLANT):
    """A roll at 60 % of its chuck factor, which an obeying press has run down to 290 mm."""
    line = Timeline(text, diameter=420, chuck=0.51)
    line.run(to=290, obey=True)
    assert "chuck_soft" in line.arm.alarms
    return line
