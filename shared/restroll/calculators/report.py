"""What a calculator answers, as plain data that a terminal, a plot and a page can all show."""

from collections.abc import Sequence
from typing import Any, Literal

from msgspec import Struct


class Curve(Struct, frozen=True):
    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "dashed", "points"] = "line"


class Chart(Struct, frozen=True):
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log_x: bool = False
    log_y: bool = False


class Listing(Struct, frozen=True):
    """A table for people. Its cells are text already, rounded to what the model can tell."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Report(Struct, frozen=True):
    values: dict[str, Any]
    """For programs. A key ends in its unit; an unknown value is None, never 0 or NaN."""
    listings: Sequence[Listing]
    charts: Sequence[Chart] = ()
    warnings: Sequence[str] = ()
    """Where the result lies outside what its model is validated for."""
    configuration: str | None = None
    """TOML, ready to paste into the plant's configuration."""
