"""Presses and their unwinders."""

import re
from collections.abc import Iterable
from typing import Self

from pydantic import Field, model_validator

from restroll.config.materials import ChuckFactor, RollWidth, SafetyFactor
from restroll.config.rollers import RollerTable
from restroll.config.shafts import ShaftTable
from restroll.config.sources import LimitOutputTable, SourceTable, TelemetryTable
from restroll.documents import KeyProblem, NotNegative, Positive, Table

# A name becomes a topic level, a URL segment and a part of alarm ids.
_NAME = re.compile(r"\w(?:[\w.\- ]{0,62}\w)?")


def check_names(table: str, names: Iterable[str]) -> None:
    """Refuse a name that would change the meaning of a topic or a URL."""
    for name in names:
        if not _NAME.fullmatch(name):
            raise KeyProblem(
                (table, name),
                "a name has up to 64 letters, digits and underscores, "
                "with hyphens, dots or spaces only between them",
            )


def require_free_span(roll_width_mm: float, chuck_depth_mm: float) -> None:
    if 2 * chuck_depth_mm >= roll_width_mm:
        raise KeyProblem(
            "chuck_depth_mm",
            f"two chucks of {chuck_depth_mm:g} mm leave no free span "
            f"in a roll {roll_width_mm:g} mm wide",
        )


class UnwinderTable(Table):
    core: str
    paper: str
    roll_width_mm: RollWidth
    chuck_depth_mm: NotNegative
    chuck_factor: ChuckFactor
    safety_factor: SafetyFactor = 0.75
    splice_diameter_mm: float | None = Field(None, strict=True, gt=0, le=3000)
    vibration_limit_mm: float = Field(5, strict=True, gt=0, le=100)
    source: SourceTable | None = None

    @model_validator(mode="after")
    def _has_a_free_span(self) -> Self:
        require_free_span(self.roll_width_mm, self.chuck_depth_mm)
        return self


class PressTable(Table):
    max_speed_m_s: float = Field(strict=True, gt=0, le=100)
    deceleration_m_s2: float = Field(0.2, strict=True, ge=0.005, le=20)
    reaction_s: float = Field(1, strict=True, ge=0, le=120)
    telemetry_timeout_s: Positive = 4
    telemetry: TelemetryTable | None = None
    limit_output: LimitOutputTable | None = None
    unwinders: dict[str, UnwinderTable]
    rollers: dict[str, RollerTable] = Field(default_factory=dict)
    shafts: dict[str, ShaftTable] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_unwinders(self) -> Self:
        if not self.unwinders:
            raise KeyProblem("unwinders", "a press needs at least one unwinder")
        return self

    @model_validator(mode="after")
    def _has_distinct_names(self) -> Self:
        # `limited_by` holds a bare name, which must point at one thing.
        taken: dict[str, str] = {}
        for table in ("unwinders", "rollers", "shafts"):
            check_names(table, getattr(self, table))
            for name in getattr(self, table):
                if taken.setdefault(name, table) != table:
                    raise KeyProblem((table, name), f"that name is taken under {taken[name]}")
        return self
