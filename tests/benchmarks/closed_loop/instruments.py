"""What the simulated sensors and their gateway make of the truth."""

import math

from restroll.messages import Sample
from tests.support.reference import START

DIAMETER_NOISE_MM = 0.3
RPM_NOISE = 0.002
VIBRATION_NOISE_MM, VIBRATION_NOISE_SHARE = 0.02, 0.03
SPIKE_SHARE = 0.005
COARSE_VIBRATION_MM = 0.05


class Instruments:
    """Draws depend on the sample's number alone, so all contestants get the same noise."""

    def __init__(self, roll, variant, nominal_s):
        self._variant = variant
        self._gauss = roll.chance("noise").gauss
        self._spikes = roll.chance("spikes")
        self._smoothed = None
        self._scales = [variant.noise_scale] * 4
        if variant.mixed:
            chance = roll.chance("sensors")
            self._scales = [chance.choice((0.1, 0.5, 1, 2, 3)) for _ in range(4)]
        self._kept = math.exp(-1 / (variant.rate_hz * variant.wander_s)) if variant.wander_s else 0
        self._wander = 0.0
        self._gaps = []
        if variant.gaps:
            chance = roll.chance("gaps")
            starts = [chance.uniform(0, nominal_s) for _ in range(chance.randint(3, 6))]
            self._gaps = [(start, start + chance.uniform(1, 10)) for start in starts]

    def read(self, time, diameter_mm, rpm, vibration_mm):
        """The sample for these true values, or None in a gap."""
        variant, gauss, scales = self._variant, self._gauss, self._scales
        diameter_mm = gauss(diameter_mm, scales[0] * DIAMETER_NOISE_MM)
        rpm *= gauss(1.0, scales[1] * RPM_NOISE)
        spread = scales[2] * VIBRATION_NOISE_MM + scales[3] * VIBRATION_NOISE_SHARE * vibration_mm
        self._wander = gauss(self._kept * self._wander, math.sqrt(1 - self._kept**2))
        vibration_mm = abs(vibration_mm + spread * self._wander)
        if variant.smoothing_s:
            vibration_mm = self._smooth(vibration_mm)
        if variant.spikes and (spikes := self._spikes).random() < SPIKE_SHARE:
            if spikes.random() < 0.5:
                jump = spikes.choice((-1, 1)) * spikes.uniform(10, 300)
                diameter_mm = max(diameter_mm + jump, 0.0)
            else:
                vibration_mm += spikes.uniform(0.5, 2.5)
        if variant.coarse:
            diameter_mm, rpm = float(round(diameter_mm)), float(round(rpm))
            vibration_mm = round(vibration_mm / COARSE_VIBRATION_MM) * COARSE_VIBRATION_MM
        if self._gaps and any(start <= time < end for start, end in self._gaps):
            return None
        return Sample(diameter_mm, rpm, vibration_mm, START + time, START + time)

    def _smooth(self, value):
        kept = math.exp(-1 / (self._variant.rate_hz * self._variant.smoothing_s))
        before = value if self._smoothed is None else self._smoothed
        self._smoothed = value + kept * (before - value)
        return self._smoothed
