"""A simulated plant: its configuration, and telemetry of rolls spread over their whole life."""

import math
import random

from msgspec.json import encode

from tests.support.reference import PLANT, natural_frequency

RATE_HZ = 10
SPEED_M_S = 14.4  # under the lowest safe speed, so that the only alarms are the probes'
FULL_MM, SPLICE_MM, CALIPER_MM = 1200, 190.1, 0.055
LIFE_S = math.pi * (FULL_MM**2 - SPLICE_MM**2) / (4 * CALIPER_MM * SPEED_M_S * 1e3)
PROBE_MM = 6.0

_MATERIALS, _, _PRESS = PLANT.partition("[presses.gravure-1]")


def plant(unwinders):
    """One press for each unwinder, which is the most work: each has a limit of its own."""
    press = "[presses.gravure-1]" + _PRESS
    return _MATERIALS + "".join(press.replace("gravure-1", f"p{n}") for n in range(unwinders))


def topic(number):
    return f"restroll/p{number}/a/telemetry"


class Traffic:
    def __init__(self, unwinders, start):
        self._unwinders, self._start, self._noise = unwinders, start, random.Random(1).gauss

    def sample(self, number, step):
        age_s = (LIFE_S * number / self._unwinders + step / RATE_HZ) % LIFE_S
        diameter = math.sqrt(FULL_MM**2 - (FULL_MM**2 - SPLICE_MM**2) * age_s / LIFE_S)
        rotation = SPEED_M_S * 1e3 / (math.pi * diameter)
        ratio = rotation / natural_frequency(diameter)
        return {
            "ts": round(self._start + step / RATE_HZ, 3),
            "diameter_mm": round(self._noise(diameter, 0.05), 2),
            "rpm": round(self._noise(rotation * 60, 0.3), 1),
            "vibration_mm": round(
                abs(self._noise(0.08 + 0.3 * ratio**2 / (1 - ratio**2), 0.01)), 3
            ),
        }

    def messages(self, steps, per_message=1):
        """Topic and payload, taking the unwinders in turn."""
        for first in steps[::per_message]:
            for number in range(self._unwinders):
                samples = [self.sample(number, first + more) for more in range(per_message)]
                yield topic(number), encode(samples if per_message > 1 else samples[0])
