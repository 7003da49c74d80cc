"""Deflection, crown and critical speed of a guide or nip roller."""

import math
from typing import Any

from restroll.calculators.beams import (
    columns,
    deflection_warnings,
    quantities,
    spaced,
    under_press,
    web_speeds,
)
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config.rollers import RollerTable
from restroll.mechanics.roller import Roller, deflection_factors
from restroll.mechanics.roller_speed import natural_frequencies

# These change no speed, so the monitor has no use for them.
_STATIC_KEYS = (
    "web_width_mm", "load_n", "line_load_n_mm", "web_tension_n_m", "wrap_deg",
    "load_direction_deg", "mating_roller", "positions_mm",
)  # fmt: skip
_ALONG = "Distance from the center (mm)"


def solve(case: RollerTable, _files: Files) -> Report:
    shell = case.shell
    computed = natural_frequencies(shell) if shell else ()
    speeds, speed_listing = web_speeds(case)
    values = {
        "natural_frequency_hz": case.first_frequency,
        "computed_frequencies_hz": list(computed) or None,
        **speeds,
    }
    frequencies = [(f"Mode {n}, computed", f, "Hz") for n, f in enumerate(computed, 1)]
    if case.natural_frequency_hz:
        frequencies.insert(0, ("Mode 1, measured", case.natural_frequency_hz, "Hz"))
    listings = [quantities("Natural frequency", frequencies), speed_listing]
    warnings, charts = case.warnings(), list[Chart]()
    if shell:
        positions = case.positions_mm or spaced(0, shell.face_length * 500, 11)
        values |= _at_the_center(case, shell) | _curves(case, shell, positions)
        listings = [_deflection_listing(values), *listings, *_detail_listings(values)]
        charts = _charts(case, shell)
        warnings += deflection_warnings(values["total_deflection_mm"], shell.bearing_span * 1e3)
    return Report(values, listings, charts, warnings, under_press("rollers", case, _STATIC_KEYS))


def _at_the_center(case: RollerTable, shell: Roller) -> dict[str, Any]:
    load, width, face = case.total_load, case.loaded_width, shell.face_length
    loaded, sag = shell.deflection(0, load, width), shell.sag()
    direction = math.radians(case.load_direction_deg or 0)
    total = math.hypot(sag + loaded * math.cos(direction), loaded * math.sin(direction))
    return {
        "load_n": load,
        "shell_weight_n": shell.weight,
        "load_deflection_mm": loaded * 1e3,
        "web_edge_rise_mm": (loaded - shell.deflection(width / 2, load, width)) * 1e3,
        "face_end_rise_mm": (loaded - shell.deflection(face / 2, load, width)) * 1e3,
        "web_edge_slope_mrad": shell.slope(width / 2, load, width) * 1e3,
        "face_end_slope_mrad": shell.slope(face / 2, load, width) * 1e3,
        "weight_deflection_mm": sag * 1e3,
        "shell_sag_mm": shell.shell_sag * 1e3,
        "stub_sag_mm": shell.stub_sag * 1e3,
        "total_deflection_mm": total * 1e3,
        "crown_radius_mm": _crown(case, shell, 0) * 1e3,
        "crown_diameter_mm": _crown(case, shell, 0) * 2e3,
        **vars(deflection_factors(width / face, face / shell.bearing_span)),
        "f1a": deflection_factors(1, face / shell.bearing_span).f1,
    }


def _curves(case: RollerTable, shell: Roller, positions_mm: list[float]) -> dict[str, list[float]]:
    load, width = case.total_load, case.loaded_width
    places = [position / 1e3 for position in positions_mm]
    return {
        "positions_mm": positions_mm,
        "load_curve_mm": [shell.deflection(x, load, width) * 1e3 for x in places],
        "load_slope_mrad": [shell.slope(x, load, width) * 1e3 for x in places],
        "weight_curve_mm": [shell.sag(x) * 1e3 for x in places],
        "weight_slope_mrad": [shell.sag_slope(x) * 1e3 for x in places],
        "crown_profile_radius_mm": [_crown(case, shell, x) * 1e3 for x in places],
        "crown_profile_diameter_mm": [_crown(case, shell, x) * 2e3 for x in places],
    }


def _crown(case: RollerTable, shell: Roller, x: float) -> float:
    pair = [shell, case.mating_roller.in_si()] if case.mating_roller else [shell]
    within_nip = min(abs(x), case.loaded_width / 2)
    return sum(roller.crown(within_nip, case.total_load, case.loaded_width) for roller in pair)


def _deflection_listing(values: dict[str, Any]) -> Listing:
    rows = [
        ("Under the load, against the bearings", "load_deflection_mm", "mm"),
        ("  against the end of the face", "face_end_rise_mm", "mm"),
        ("  against the edge of the web", "web_edge_rise_mm", "mm"),
        ("Under its own weight", "weight_deflection_mm", "mm"),
        ("  from the shell", "shell_sag_mm", "mm"),
        ("  from the stub shafts", "stub_sag_mm", "mm"),
        ("Under load and weight together", "total_deflection_mm", "mm"),
        ("Crown for an even nip, on the radius", "crown_radius_mm", "mm"),
        ("  on the diameter", "crown_diameter_mm", "mm"),
    ]
    return quantities("Deflection of the center", ((n, values[key], u) for n, key, u in rows))


def _detail_listings(values: dict[str, Any]) -> list[Listing]:
    factors = {name: [values[name]] for name in ("f1", "f1a", "f2", "f3", "f4")}
    curves = {
        "From center (mm)": "positions_mm",
        "Under load (mm)": "load_curve_mm",
        "Its slope (mrad)": "load_slope_mrad",
        "Under weight (mm)": "weight_curve_mm",
        "Crown, radius (mm)": "crown_profile_radius_mm",
        "Crown, diameter (mm)": "crown_profile_diameter_mm",
    }
    return [
        columns("Deflection factors", dict(factors)),
        columns("Along the roller", {name: values[key] for name, key in curves.items()}),
    ]


def _charts(case: RollerTable, shell: Roller) -> list[Chart]:
    x = spaced(-shell.bearing_span * 500, shell.bearing_span * 500, 201)
    curves = _curves(case, shell, x)
    causes = ("load", "weight") if case.total_load else ("weight",)
    charts = [
        Chart(title, _ALONG, label, [Curve(f"Under {c}", x, curves[f"{c}_{key}"]) for c in causes])
        for title, label, key in (
            ("Deflection against the bearings", "Deflection (mm)", "curve_mm"),
            ("Slope", "Slope (mrad)", "slope_mrad"),
        )
    ]
    if case.total_load:
        x = spaced(-shell.face_length * 500, shell.face_length * 500, 201)
        crown = _curves(case, shell, x)
        profile = [
            Curve(f"On the {measure}", x, crown[f"crown_profile_{measure}_mm"])
            for measure in ("radius", "diameter")
        ]
        charts.append(Chart("Crown for an even nip", _ALONG, "Crown (mm)", profile))
    return charts


CALCULATOR = Calculator(
    "roller",
    "How far does a roller bend, what crown evens its nip, and how fast may it run?",
    'Shelton, "Deflection and Critical Velocity of Rollers", equations 6 to 41',
    RollerTable,
    solve,
)
