"""What guide rollers and shafts share: the web turns them, and must not do so too fast."""

from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from restroll.config.materials import SafetyFactor
from restroll.documents import KeyProblem, Table
from restroll.mechanics.roller_speed import critical_speed

# As with cores, the bounds lie far outside what is built and catch a value in the wrong unit.
Length = Annotated[float, Field(strict=True, ge=20, le=30_000)]
Diameter = Annotated[float, Field(strict=True, ge=1, le=8000)]
Bore = Annotated[float, Field(strict=True, ge=0, le=8000)]
Position = Annotated[float, Field(strict=True, ge=-30_000, le=30_000)]
LineLoad = Annotated[float, Field(strict=True, ge=0, le=100_000)]

MOST_POINTS = 500


def listed(value: Any) -> Any:
    """Let one number stand for a list of one."""
    return [value] if isinstance(value, int | float) else value


Positions = Annotated[
    list[Position], Field(min_length=1, max_length=MOST_POINTS), BeforeValidator(listed)
]


def exceeds(length: float, limit: float) -> bool:
    """Whether a length is over its limit by more than a change of units can cause."""
    return length > limit * (1 + 1e-10)


def require_wall(key: str, bore_mm: float, outer_mm: float) -> None:
    """Refuse a bore as wide as the body around it."""
    if not exceeds(outer_mm, bore_mm):
        raise KeyProblem(key, f"{bore_mm:g} mm leaves no wall in a diameter of {outer_mm:g} mm")


def require_positions(positions_mm: list[float] | None, reach_mm: float, what: str) -> None:
    """Refuse a position further from the center than `what` is."""
    for index, position in enumerate(positions_mm or ()):
        if exceeds(abs(position), reach_mm):
            raise KeyProblem(
                ("positions_mm", index),
                f"{position:g} mm from the center is beyond {what}, at {reach_mm:g} mm",
            )


def given_one(table: Table, *keys: str) -> str | None:
    """Which of several ways to say one thing a table uses; two are refused."""
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise KeyProblem(given[1], f"says the same as {given[0]}; keep one")
    return given[0] if given else None


class TurningTable(Table):
    """Something that the web turns. Its speeds are web speeds in m/s."""

    safety_factor: SafetyFactor = 0.75
    """The share of the critical speed that the press may run at."""
    half_critical_margin: float = Field(0.05, strict=True, ge=0, le=0.25)
    """The half-critical band reaches this share of the half-critical speed to either side."""

    @property
    @abstractmethod
    def first_frequency(self) -> float:
        """In Hz."""

    @property
    @abstractmethod
    def web_diameter(self) -> float:
        """The diameter that runs at web speed, in m."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """Why the critical speed may be off, each as ``key: reason``."""

    @cached_property
    def critical_speed(self) -> float:
        """Here it turns at its first natural frequency."""
        return critical_speed(self.web_diameter, self.first_frequency)

    @cached_property
    def safe_speed(self) -> float:
        return self.safety_factor * self.critical_speed

    @cached_property
    def half_critical_band(self) -> tuple[float, float]:
        """From low to high: here a disturbance that comes twice a turn meets that frequency."""
        half, margin = self.critical_speed / 2, self.half_critical_margin
        return half * (1 - margin), half * (1 + margin)
