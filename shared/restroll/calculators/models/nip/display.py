"""The results of a nip for people: tables and charts."""

from typing import Any

from restroll.calculators.models.nip.study import Study
from restroll.calculators.models.nip.values import linear_line_load
from restroll.calculators.report import Chart, Curve, Listing
from restroll.mechanics.nip.crown import uniform_load_profile
from restroll.mechanics.nip.profiles import CYLINDERS, Shape
from restroll.mechanics.nip.rollers import Floats

_EVERY = 4
_POSITION = "Position along the face (mm)"


def listings(values: dict[str, Any]) -> list[Listing]:
    return [_summary(values), _along_face(values["along_face"]), *_crowns(values)]


def _cell(value: float | None, decimals: int) -> str:
    return "–" if value is None else f"{value:z.{decimals}f}"


def _summary(values: dict[str, Any]) -> Listing:
    def pair(name: str, unit: str) -> str:
        return f"{values[name.format('end')]:.3g}, {values[name.format('center')]:.3g} {unit}"

    law = values["load_law"]
    rows = [
        ("Line load: end, center", pair("line_load_{}_n_mm", "N/mm")),
        ("Mean line load", f"{values['line_load_mean_n_mm']:.3g} N/mm"),
        ("Highest less lowest load", f"{values['line_load_variation_percent']:.1f} % of the mean"),
        ("The same with the best crown", f"{values['best_crown_variation_percent']:.1f} %"),
        ("Linear model, cylinders: end, center", pair("linear_line_load_{}_n_mm", "N/mm")),
        ("Load law q = r·δ^s (N/mm, mm)", f"r = {law['r']:.4g}, s = {law['s']:.3f}"),
    ]
    return Listing("Nip", ("Quantity", "Value"), rows)


def _along_face(along: dict[str, Any]) -> Listing:
    columns = [
        ("Position (mm)", along["position_mm"], 0),
        ("Load (N/mm)", along["line_load_n_mm"], 2),
        ("Engagement (mm)", along["engagement_mm"], 3),
        ("Footprint (mm)", along["footprint_mm"], 2),
        ("Peak (MPa)", along["peak_pressure_mpa"], 3),
        *((f"Creep {n} (%)", creep, 2) for n, creep in enumerate(along["creep_percent"], 1)),
    ]
    return _columns("Along the face", columns, slice(None, None, _EVERY))


def _columns(title: str, columns: list[tuple[str, Any, int]], rows: slice) -> Listing:
    known = [column for column in columns if column[1] is not None]
    cells = [[_cell(value, decimals) for value in column[rows]] for _, column, decimals in known]
    return Listing(title, [name for name, _, _ in known], list(zip(*cells, strict=True)))


def _crowns(values: dict[str, Any]) -> list[Listing]:
    rows = [
        (
            label,
            _cell(values[f"{name}_crown_mm" if name else "crown_mm"], 4),
            _cell(values[f"{name}_crown_diameter_mm" if name else "crown_diameter_mm"], 4),
            _cell(values.get(f"{name}_skew_deg"), 3),
        )
        for label, name in (
            ("As given, with the skew", ""),
            ("Best: equal end and center load", "best"),
            ("To add to the nip as given", "added"),
            ("From footprints (equation 26)", "footprint"),
        )
    ]
    along = values["along_face"]
    profile = [
        ("From either end (mm)", along["position_mm"], 1),
        ("Radius (mm)", along["uniform_load_profile_mm"], 4),
        ("Diameter (mm)", along["uniform_load_profile_diameter_mm"], 4),
    ]
    half = slice(None, len(along["position_mm"]) // 2 + 1, _EVERY // 2)
    return [
        Listing(
            "Crown, center less end, summed over the pair",
            ("Crown", "Radius (mm)", "Diameter (mm)", "Or skew (°)"),
            rows,
        ),
        _columns("Profile for a uniform load, summed over the pair", profile, half),
    ]


def charts(study: Study) -> list[Chart]:
    nip, layer, given, best = study.nip, study.layer, study.as_given, study.with_best_crown
    z, plain = given.positions, best.positions

    def curve(label: str, positions: Floats, y: Floats, dashed: bool = False) -> Curve:
        return Curve(label, (positions * 1e3).tolist(), y.tolist(), "dashed" if dashed else "line")

    def both(as_given: Floats, with_best: Floats) -> list[Curve]:
        return [curve("As given", z, as_given), curve("Best crown", plain, with_best)]

    loads = both(given.line_load / 1e3, best.line_load / 1e3)
    if study.shape == CYLINDERS:
        loads.append(curve("Linear model", z, linear_line_load(study, z) / 1e3, dashed=True))
    found = [Chart("Line load", _POSITION, "Line load (N/mm)", loads)]
    if layer:
        pair = given.line_load, best.line_load
        footprints = both(*(layer.footprint(load) * 1e3 for load in pair))
        pressures = both(*(layer.peak_pressure(load) / 1e6 for load in pair))
        creeps = [
            curve(f"Roller {index + 1}", z, layer.creep(given.line_load, index) * 100, index == 1)
            for index in study.covered
        ]
        found += [
            Chart("Footprint", _POSITION, "Footprint (mm)", footprints),
            Chart("Peak pressure", _POSITION, "Peak pressure (MPa)", pressures),
            Chart("Creep, as given", _POSITION, "Web speed above surface speed (%)", creeps),
        ]
    approach = [
        curve("Approach of the axes", z, given.deflection * 1e3),
        curve("Engagement; a gap below 0", z, given.engagement * 1e3, dashed=True),
    ]

    def radius(shape: Shape, positions: Floats) -> Floats:
        gap = shape.gap(nip, positions)
        return (float(gap[0] + gap[-1]) / 2 - gap) * 1e3

    shapes = both(radius(study.shape, z), radius(Shape(crown=study.best_crown), plain))
    shapes.append(curve("Uniform load", z, uniform_load_profile(nip, z) * 1e3, dashed=True))
    return [
        *found,
        Chart("Shells and covers, as given", _POSITION, "Displacement (mm)", approach),
        Chart("Crown", _POSITION, "Radius of the pair above its ends (mm)", shapes),
    ]
