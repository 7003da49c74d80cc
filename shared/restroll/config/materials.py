"""Cores, papers and chucks as people describe them, and their way into SI."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from restroll.documents import NotNegative, Table
from restroll.mechanics.rest_roll import ChuckCurve, Core, Paper

# The bounds are far outside anything that is built. They catch a value in the wrong unit,
# which could otherwise pass as a very stiff, very safe roll.
Modulus = Annotated[float, Field(strict=True, ge=50, le=700_000)]
Density = Annotated[float, Field(strict=True, ge=100, le=25_000)]
RollWidth = Annotated[float, Field(strict=True, ge=50, le=15_000)]
Factor = Annotated[float, Field(strict=True, ge=0.05, le=1)]
SafetyFactor = Annotated[float, Field(strict=True, ge=0.05, lt=1)]

HIGHEST_ADVISED_SAFETY_FACTOR = 0.8


class CoreTable(Table):
    inner_diameter_mm: float = Field(strict=True, ge=10, le=1500)
    wall_mm: float = Field(strict=True, ge=0.5, le=200)
    modulus_mpa: Modulus
    """Flexural modulus along the axis."""
    density_kg_m3: Density

    @property
    def outer_diameter_mm(self) -> float:
        return round(self.inner_diameter_mm + 2 * self.wall_mm, 9)

    def in_si(self) -> Core:
        return Core(
            self.inner_diameter_mm / 1e3,
            self.wall_mm / 1e3,
            self.modulus_mpa * 1e6,
            self.density_kg_m3,
        )


class PaperTable(Table):
    modulus_mpa: Modulus
    """Of the wound cylinder, not of one sheet."""
    density_kg_m3: Density
    caliper_um: float | None = Field(None, strict=True, ge=5, le=2000)
    """Sheet thickness."""

    def in_si(self) -> Paper:
        return Paper(self.modulus_mpa * 1e6, self.density_kg_m3)


class ChuckPoint(Table):
    rest_paper_mm: NotNegative
    value: Factor


def _in_order(points: list[ChuckPoint]) -> list[ChuckPoint]:
    points = sorted(points, key=lambda point: point.rest_paper_mm)
    if not points:
        raise ValueError("a curve needs at least one point")
    for before, after in pairwise(points):
        if before.rest_paper_mm == after.rest_paper_mm:
            raise ValueError(f"two points at {after.rest_paper_mm:g} mm of rest paper")
    return points


ChuckFactor = Factor | Annotated[list[ChuckPoint], AfterValidator(_in_order)]


def chuck_in_si(factor: float | list[ChuckPoint]) -> float | ChuckCurve:
    """A configured chuck factor as the model takes it."""
    if isinstance(factor, list):
        return ChuckCurve(tuple((point.rest_paper_mm / 1e3, point.value) for point in factor))
    return factor
