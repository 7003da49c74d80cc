"""What the calculators on cores and rest rolls share: fields, warnings and text to paste."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from restroll.calculators.report import Listing
from restroll.config.materials import HIGHEST_ADVISED_SAFETY_FACTOR, RollWidth
from restroll.config.plant import require_free_span
from restroll.documents import KeyProblem, Table
from restroll.mechanics.checks import require
from restroll.mechanics.rest_roll import VALIDATED_REST_PAPER

ILOMAKI = 'Ilomäki, "On the Durability of Cores and Rest Roll Dynamics"'

Frequency = Annotated[float, Field(strict=True, ge=0.1, le=20_000)]
Diameter = Annotated[float, Field(strict=True, ge=10, le=5000)]
RestPaper = Annotated[float, Field(strict=True, ge=0, le=2000)]
WebSpeed = Annotated[float, Field(strict=True, ge=0.01, le=100)]
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]+$", max_length=64)]

BEYOND_VALIDATED = (
    f"beyond {VALIDATED_REST_PAPER * 1e3:g} mm of rest paper the model is outside its validated "
    "range and overstates the frequency"
)


class Chucked(Table):
    """A roll between two chucks."""

    roll_width_mm: RollWidth
    """The core's full length."""
    chuck_depth_mm: float = Field(strict=True, ge=0, le=2000)
    """From the chuck's face to the middle of its furthest expanding element."""

    @model_validator(mode="after")
    def _has_a_free_span(self) -> Self:
        require_free_span(self.roll_width_mm, self.chuck_depth_mm)
        return self


def one_of(table: Table, *keys: str, required: bool = True) -> None:
    """Refuse a table that gives several of these alternatives, or none."""
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise KeyProblem(given[1], f"give either this or {given[0]}")
    if required and not given:
        raise KeyProblem(keys[0], f"missing; or give {' or '.join(keys[1:])}")


def safety_factor_warnings(factor: float) -> list[str]:
    if factor <= HIGHEST_ADVISED_SAFETY_FACTOR:
        return []
    return [
        f"a safety factor of {factor:g} is over {HIGHEST_ADVISED_SAFETY_FACTOR}, "
        "the most that Ilomäki's rotation tests support"
    ]


def chuck_factor_warnings(factor: float, place: str = "") -> list[str]:
    """Refuse a measured chuck factor that cannot be, and remark on an unusual one."""
    found = f"{place}the chuck factor comes to {factor:.3f}"
    require(
        0.05 <= factor <= 1,
        f"{found}, but no chuck gives more than 1 or less than 0.05; "
        "check the sizes, and that each frequency is that of the first mode",
    )
    if factor < 0.7:
        return [f"{found}, far below the usual 0.85; check that both chucks were fully expanded"]
    if factor > 0.95:
        return [f"{found}, far above the usual 0.85; too high a value makes the limit unsafe"]
    return []


def rounded_down(value: float, digits: int) -> float:
    """To so many significant digits, never up: what is pasted must not flatter the roll."""
    places = digits - 1 - math.floor(math.log10(value))
    return round(math.floor(value * 10.0**places + 1e-9) / 10.0**places, places)


def pasted_table(path: Iterable[str], values: Mapping[str, float | None]) -> str:
    """A TOML table of numbers; unknown values are left out."""
    keys = [
        key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
        for key in path
    ]
    lines = [f"{key} = {value:.10g}\n" for key, value in values.items() if value is not None]
    return f"[{'.'.join(keys)}]\n{''.join(lines)}"


def pasted_chuck_factor(chuck_depth_mm: float, factor: float | Mapping[float, float]) -> str:
    """An unwinder's keys. A chuck factor holds only with the depth that it was worked out for."""
    if isinstance(factor, Mapping):
        points = [
            f"  {{ rest_paper_mm = {mm:.10g}, value = {rounded_down(value, 3):g} }},\n"
            for mm, value in sorted(factor.items())
        ]
        written = f"[\n{''.join(points)}]"
    else:
        written = f"{rounded_down(factor, 3):g}"
    return (
        "# Under [presses.PRESS.unwinders.UNWINDER]\n"
        f"chuck_depth_mm = {chuck_depth_mm:.10g}\nchuck_factor = {written}\n"
    )


def figures(title: str, *rows: tuple[str, str, str]) -> Listing:
    """Single results, each as name, value and unit."""
    return Listing(title, ["", "Value", "Unit"], rows)


def shown(value: float | None, style: str) -> str:
    return "–" if value is None else format(value, style)


def steps(first: float, last: float, count: int = 121) -> list[float]:
    """Evenly spaced values for a curve, both ends included."""
    return [first + (last - first) * n / (count - 1) for n in range(count)]
