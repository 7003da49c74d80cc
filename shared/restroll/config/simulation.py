"""What is true of a simulated press. Only the simulator reads it; the monitor never does."""

from typing import Self

from pydantic import Field, model_validator

from restroll.config.materials import ChuckFactor
from restroll.documents import KeyProblem, Table


class SimulationTable(Table):
    speed_m_s: float | None = Field(None, strict=True, gt=0, le=100)
    """The speed that the operator asks for; the press's top speed if not given."""
    start_speed_m_s: float | None = Field(None, strict=True, ge=0, le=100)
    """If not given, a press that obeys starts under every safe speed, another at full speed."""
    acceleration_m_s2: float | None = Field(None, strict=True, ge=0.005, le=20)
    """The press's deceleration if not given."""
    obeys_limit: bool = Field(True, strict=True)

    chuck_factor: ChuckFactor | None = None
    """The true one; as configured if not given."""
    modulus_scale: float = Field(1, strict=True, ge=0.1, le=10)
    """True over configured modulus, of core and paper alike."""
    caliper_um: float | None = Field(None, strict=True, ge=5, le=2000)
    """If not given, the paper's, or else that of a usual gravure paper."""
    damping_ratio: float = Field(0.015, strict=True, ge=0.0001, le=1)
    eccentricity_mm: float = Field(0.3, strict=True, ge=0, le=20)
    runout_mm: float = Field(0.05, strict=True, ge=0, le=20)
    runout_phase_deg: float = Field(60, strict=True, ge=-360, le=360)
    """By how much the high spot leads the heavy spot."""
    roll_diameter_mm: float = Field(1000, strict=True, gt=0, le=2500)
    """Of a full roll."""
    first_diameter_mm: float | None = Field(None, strict=True, gt=0)
    """Where the first roll starts; full if not given."""

    sample_rate_hz: float = Field(10, strict=True, ge=0.1, le=1000)
    diameter_noise_mm: float = Field(0.1, strict=True, ge=0, le=100)
    """A standard deviation, as the next two are."""
    rpm_noise_percent: float = Field(0.1, strict=True, ge=0, le=20)
    vibration_noise_mm: float = Field(0.02, strict=True, ge=0, le=20)
    has_vibration_sensor: bool = Field(True, strict=True)

    @model_validator(mode="after")
    def _starts_within_a_roll(self) -> Self:
        if self.first_diameter_mm and self.first_diameter_mm > self.roll_diameter_mm:
            raise KeyProblem(
                "first_diameter_mm",
                f"{self.first_diameter_mm:g} mm is more than a full roll, "
                f"which measures {self.roll_diameter_mm:g} mm (roll_diameter_mm)",
            )
        return self
