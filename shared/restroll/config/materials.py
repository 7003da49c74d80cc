"""Cores, papers and chucks as people describe them, and their way into SI."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from restroll.documents import KeyProblem, NotNegative, Table
from restroll.mechanics.durability import PowerLaw, chuck_length_gain
from restroll.mechanics.rest_roll import ChuckCurve, Core, Paper

# The bounds are far outside anything that is built. They catch a value in the wrong unit,
# which could otherwise pass as a very stiff, very safe roll.
Modulus = Annotated[float, Field(strict=True, ge=50, le=700_000)]
Density = Annotated[float, Field(strict=True, ge=100, le=25_000)]
RollWidth = Annotated[float, Field(strict=True, ge=50, le=15_000)]
Factor = Annotated[float, Field(strict=True, ge=0.05, le=1)]
SafetyFactor = Annotated[float, Field(strict=True, ge=0.05, lt=1)]
RollWeight = Annotated[float, Field(strict=True, ge=1, le=200_000)]
ChuckLength = Annotated[float, Field(strict=True, ge=10, le=2000)]
Cycles = Annotated[float, Field(strict=True, ge=0.5, le=1e9)]

HIGHEST_ADVISED_SAFETY_FACTOR = 0.8


class DurabilityTable(Table):
    """The roll weight that a core bears: one figure, or the curve from `calc durability`."""

    allowed_roll_weight_kg: RollWeight | None = None
    """The heaviest roll, core included, as the core's maker states it."""
    one_cycle_weight_kg: RollWeight | None = None
    """Instead: the curve's weight at one cycle, already reduced to a failure probability."""
    exponent: float | None = Field(None, strict=True, ge=-2, le=0)
    """The curve's slope on logarithmic axes."""
    cycles: Cycles | None = None
    """How often a core is wound and unwound, for the curve. Default: once."""
    chuck_length_mm: ChuckLength | None = None
    """The supporting length of the chucks for which the weight holds."""

    @model_validator(mode="after")
    def _is_a_figure_or_a_curve(self) -> Self:
        curve = ("one_cycle_weight_kg", "exponent")
        if self.allowed_roll_weight_kg is None:
            for key in curve:
                if getattr(self, key) is None:
                    raise KeyProblem(key, "missing; or give just allowed_roll_weight_kg")
            return self
        for key in (*curve, "cycles"):
            if getattr(self, key) is not None:
                raise KeyProblem(key, "belongs to a curve; keep it or allowed_roll_weight_kg")
        return self


class CoreTable(Table):
    inner_diameter_mm: float = Field(strict=True, ge=10, le=1500)
    """The core's bore."""
    wall_mm: float = Field(strict=True, ge=0.5, le=200)
    """Thickness of the wall."""
    modulus_mpa: Modulus
    """Flexural modulus along the axis."""
    density_kg_m3: Density
    """Of the wall."""
    durability: DurabilityTable | None = None
    """The roll weight that the core bears."""

    @property
    def outer_diameter_mm(self) -> float:
        return round(self.inner_diameter_mm + 2 * self.wall_mm, 9)

    def allowed_roll_mass_kg(self, chuck_length_mm: float | None = None) -> float | None:
        """The heaviest roll, or None without durability data.

        It is scaled to a chuck's supporting length if the data name their own.
        """
        if (data := self.durability) is None:
            return None
        weight = data.allowed_roll_weight_kg
        if data.one_cycle_weight_kg and data.exponent is not None:
            weight = PowerLaw(data.one_cycle_weight_kg, data.exponent).at(data.cycles or 1)
        if weight and chuck_length_mm and data.chuck_length_mm:
            weight *= chuck_length_gain(chuck_length_mm, data.chuck_length_mm)
        return weight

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
    """Of the wound cylinder."""
    caliper_um: float | None = Field(None, strict=True, ge=5, le=2000)
    """Sheet thickness."""

    def in_si(self) -> Paper:
        return Paper(self.modulus_mpa * 1e6, self.density_kg_m3)


class ChuckPoint(Table):
    rest_paper_mm: NotNegative
    """Radial thickness of the paper on the core."""
    value: Factor
    """The chuck factor at that thickness."""


def _in_order(points: list[ChuckPoint]) -> list[ChuckPoint]:
    if len(points) > 200:
        raise ValueError("a curve has at most 200 points")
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
