"""Deflection of a calender roll, with a cylindrical or a shaped bore."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from restroll.calculators.beams import columns, deflection_warnings, quantities, spaced
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Report
from restroll.config.materials import Modulus
from restroll.config.turning import (
    MOST_POINTS,
    Bore,
    Diameter,
    Length,
    LineLoad,
    Position,
    Positions,
    exceeds,
    given_one,
    require_positions,
    require_wall,
)
from restroll.documents import KeyProblem, Table
from restroll.mechanics.bores import EllipsoidBore, ShapedBore, TabulatedBore
from restroll.mechanics.calender import THICK_WALL, USUAL_SHEAR_SHARE, CalenderRoll

_ALONG = "Distance from the center (mm)"


class BorePoint(Table):
    position_mm: Position
    """From the roll's center."""
    diameter_mm: Bore
    """Of the bore there."""


class BoreTable(Table):
    shape: Literal["ellipsoid", "cones", "table"]
    """An ellipsoid, two truncated cones that meet at the center, or a table of points."""
    center_diameter_mm: Bore | None = None
    """Of an ellipsoid or cones, at the roll's center."""
    end_diameter_mm: Bore | None = None
    """Of an ellipsoid or cones, where they end. The bore goes on at this diameter."""
    length_mm: Length | None = None
    """Of an ellipsoid or both cones. Without it, that of the roll."""
    points: list[BorePoint] | None = Field(None, min_length=1, max_length=MOST_POINTS)
    """Of a table, linear between. With no negative position they hold for both halves."""

    @model_validator(mode="after")
    def _fits_its_shape(self) -> Self:
        diameters = ("center_diameter_mm", "end_diameter_mm")
        is_table = self.shape == "table"
        for key in ("points",) if is_table else diameters:
            if getattr(self, key) is None:
                raise KeyProblem(key, f'missing; the shape "{self.shape}" needs it')
        for key in (*diameters, "length_mm") if is_table else ("points",):
            if getattr(self, key) is not None:
                raise KeyProblem(key, f'has no meaning for the shape "{self.shape}"')
        narrows = (self.end_diameter_mm or 0) < (self.center_diameter_mm or 0)
        if self.shape == "ellipsoid" and not narrows:
            raise KeyProblem("end_diameter_mm", "an ellipsoid is narrower there than at its center")
        return self

    def in_si(self, roll_length_mm: float) -> ShapedBore:
        if self.points:
            points = [(point.position_mm / 1e3, point.diameter_mm / 1e3) for point in self.points]
            # The two points of a step must keep their order along the roll.
            if points[0][0] > points[-1][0]:
                points.reverse()
            return TabulatedBore(tuple(sorted(points, key=lambda point: point[0])))
        center, end = (self.center_diameter_mm or 0) / 1e3, (self.end_diameter_mm or 0) / 1e3
        half = (self.length_mm or roll_length_mm) / 2e3
        if self.shape == "ellipsoid":
            return EllipsoidBore(center, end, half)
        return TabulatedBore.cones(center, end, half)


class CalenderCase(Table):
    length_mm: Length
    """The length of face that carries the load."""
    bearing_offset_mm: float = Field(strict=True, ge=0, le=10_000)
    """From each end of that length to the center of its bearing."""
    outer_diameter_mm: Diameter
    """Of the roll."""
    inner_diameter_mm: Bore | None = None
    """A cylindrical bore. With neither this nor a shaped bore, the roll is solid."""
    bore: BoreTable | None = None
    """A shaped bore, in place of the inner diameter."""
    modulus_mpa: Modulus
    """Of the roll."""
    line_load_n_mm: LineLoad
    """The even load across the face. Add the roll's weight where it acts the same way."""
    positions_mm: Positions | None = None
    """From the center, where to list the deflection. Without it, eleven from center to end."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        given_one(self, "inner_diameter_mm", "bore")
        require_wall("inner_diameter_mm", self.inner_diameter_mm or 0, self.outer_diameter_mm)
        if self.bore:
            require_wall(
                "bore", self.bore.in_si(self.length_mm).widest * 1e3, self.outer_diameter_mm
            )
            reach = self.length_mm / 2 + self.bearing_offset_mm
            for index, point in enumerate(self.bore.points or ()):
                if exceeds(abs(point.position_mm), reach):
                    raise KeyProblem(
                        ("bore", "points", index, "position_mm"),
                        f"{point.position_mm:g} mm from the center is beyond the bearing, "
                        f"at {reach:g} mm",
                    )
        require_positions(self.positions_mm, self.length_mm / 2, "the end of the face")
        return self

    def in_si(self) -> CalenderRoll:
        return CalenderRoll(
            self.length_mm / 1e3,
            self.bearing_offset_mm / 1e3,
            self.outer_diameter_mm / 1e3,
            self.bore.in_si(self.length_mm) if self.bore else (self.inner_diameter_mm or 0) / 1e3,
            self.modulus_mpa * 1e6,
        )


def solve(case: CalenderCase, _files: Files) -> Report:
    roll, half = case.in_si(), case.length_mm / 2

    def deflections(positions_mm: list[float]) -> list[float]:
        places = [position / 1e3 for position in positions_mm]
        return [f * 1e3 for f in roll.deflections(case.line_load_n_mm * 1e3, places)]

    def bores(positions_mm: list[float]) -> list[float]:
        return [roll.bore_diameter(position / 1e3) * 1e3 for position in positions_mm]

    positions, x = case.positions_mm or spaced(0, half, 11), spaced(-half, half, 401)
    curve, listed = deflections(x), deflections(positions)
    center, greatest = curve[len(x) // 2], max(curve + listed)
    # Stone's terms part the deflection only where the section is the same all along.
    terms = roll.stone_terms
    parts = [None if case.bore else center * term / sum(terms) for term in terms]
    values: dict[str, Any] = {
        "positions_mm": positions,
        "deflection_mm": listed,
        "bore_diameter_mm": bores(positions),
        "center_deflection_mm": center,
        "greatest_deflection_mm": greatest,
        **dict(zip(("from_bending_mm", "from_offset_mm", "from_shear_mm"), parts, strict=True)),
    }
    causes = zip(("bending", "the bearings' offset", "shear"), parts, strict=True)
    summary = [("At the center", center, "mm")]
    summary += [(f"  from {name}", part, "mm") for name, part in causes if part is not None]
    if case.bore:
        summary.append(("Greatest", greatest, "mm"))
    along = {
        "From center (mm)": positions,
        "Deflection (mm)": listed,
        "Bore (mm)": bores(positions),
    }
    curves = [Curve("Roll", x, curve), Curve("Listed positions", positions, listed, "points")]
    charts = [Chart("Deflection against the ends of the face", _ALONG, "Deflection (mm)", curves)]
    if case.bore:
        outside = Curve("Outside", [-half, half], [case.outer_diameter_mm] * 2, "dashed")
        charts.append(Chart("Bore", _ALONG, "Diameter (mm)", [Curve("Bore", x, bores(x)), outside]))
    return Report(
        values,
        [quantities("Deflection", summary), columns("Along the face", dict(along))],
        charts,
        _warnings(case, roll) + deflection_warnings(greatest, case.length_mm),
    )


def _warnings(case: CalenderCase, roll: CalenderRoll) -> list[str]:
    found = []
    if exceeds(THICK_WALL * roll.widest_bore, roll.outer_diameter):
        found.append(
            f"{'bore' if case.bore else 'inner_diameter_mm'}: the formulas are for thick walls, "
            f"with an outer diameter of {THICK_WALL} bores or more; a thinner shell shears and "
            "flattens more than they say"
        )
    if (share := roll.stone_terms[2] / sum(roll.stone_terms)) > USUAL_SHEAR_SHARE:
        found.append(
            f"outer_diameter_mm: shear makes {share:.0%} of the deflection of so short a roll; "
            f"Stone's estimate of it is meant for up to {USUAL_SHEAR_SHARE:.0%}"
        )
    return found


CALCULATOR = Calculator(
    "calender",
    "How far does a calender roll bend under its line load?",
    'Florescu and Florescu, "The Computation of the Calender Rolls Deflection Using the '
    'Stone-Gaevski Formulae", equations 2.1 and 2.2',
    CalenderCase,
    solve,
)
