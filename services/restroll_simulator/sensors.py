"""What the instruments make of an arm's true state."""

from dataclasses import dataclass
from random import Random

from restroll.messages import Sample
from restroll_simulator.arm import Arm


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Standard deviations of white Gaussian noise, in the units of the readings."""

    diameter_mm: float = 0.0
    rpm_percent: float = 0.0
    vibration_mm: float = 0.0


class Sensors:
    """The same seed gives the same noise. Reading an arm never changes it."""

    def __init__(
        self, noise: Noise, seed: int | str | None, *, has_vibration_sensor: bool = True
    ) -> None:
        self._noise = noise
        self._has_vibration_sensor = has_vibration_sensor
        self._gauss = Random(seed).gauss

    def read(self, arm: Arm, ts: float) -> Sample:
        """A sample that is stamped, and arrives, at `ts`. An empty arm measures exactly 0 mm."""
        noise, gauss = self._noise, self._gauss
        # All three are always drawn, so that runs with one seed share their noise step for step.
        diameter_mm = gauss(arm.diameter * 1e3, noise.diameter_mm)
        rpm = arm.rotation * 60 * gauss(1.0, noise.rpm_percent / 100)
        vibration_mm = gauss(arm.amplitude * 1e3, noise.vibration_mm)
        return Sample(
            max(diameter_mm, 0.0) if arm.diameter else 0.0,
            abs(rpm),
            abs(vibration_mm) if self._has_vibration_sensor else None,
            ts,
            ts,
        )
