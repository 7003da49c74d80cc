"""First critical speed of a shaft with rotors, three ways."""

from typing import Any

from restroll.calculators.beams import (
    deflection_warnings,
    figure,
    spaced,
    under_press,
    web_speeds,
)
from restroll.calculators.calculator import Calculator, Files
from restroll.calculators.report import Chart, Curve, Listing, Report
from restroll.config.shafts import ShaftCase
from restroll.mechanics.shaft import Shaft
from restroll.mechanics.whirl import secondary_frequency
from restroll.units import convert

_ALONG = "Distance from the left bearing (mm)"


def solve(case: ShaftCase, _files: Files) -> Report:
    shaft = case.shaft
    x = spaced(0, case.length_mm, 201)
    sag = [shaft.sag(position / 1e3) * 1e3 for position in x]
    secondary = secondary_frequency(shaft.exact())
    speeds, speed_listing = web_speeds(case)
    values: dict[str, Any] = {
        "dunkerley_hz": shaft.dunkerley(),
        "exact_hz": shaft.exact(),
        "rayleigh_hz": shaft.rayleigh(),
        "secondary_hz": secondary,
        "critical_speed_rpm": shaft.exact() * 60,
        "secondary_critical_speed_rpm": secondary * 60,
        "static_deflection_mm": max(sag),
        "shaft_alone_deflection_mm": shaft.own_sag() * 1e3,
        "shaft_alone_hz": shaft.own_frequency(),
        "rotor_alone_deflection_mm": [shaft.rotor_sag(rotor) * 1e3 for rotor in shaft.rotors],
        "rotor_alone_hz": [shaft.rotor_frequency(rotor) for rotor in shaft.rotors],
        **(speeds if case.driven_diameter_mm else dict.fromkeys(speeds)),
    }
    listings = [_critical_listing(values), _loads_listing(case, values)]
    configuration = under_press("shafts", case)
    if case.driven_diameter_mm:
        listings.append(speed_listing)
    else:
        configuration += (
            f"driven_diameter_mm = {case.diameter_mm:.12g}"
            "  # the bare shaft; put the diameter that runs at web speed\n"
        )
    warnings = case.warnings() + deflection_warnings(max(sag), case.length_mm)
    return Report(values, listings, _charts(shaft, x, sag), warnings, configuration)


def _critical_listing(values: dict[str, Any]) -> Listing:
    methods = {
        "Dunkerley, a lower bound": "dunkerley_hz",
        "Exact": "exact_hz",
        "Rayleigh, an upper bound": "rayleigh_hz",
        "Secondary, if horizontal": "secondary_hz",
    }
    rows = [
        [name, *(figure(convert(values[key], "hz", unit)) for unit in ("hz", "rpm", "rad_s"))]
        for name, key in methods.items()
    ]
    return Listing("Critical speed", ("Method", "Hz", "rpm", "rad/s"), rows)


def _loads_listing(case: ShaftCase, values: dict[str, Any]) -> Listing:
    names = [f"{rotor.mass_kg:g} kg at {rotor.position_mm:g} mm" for rotor in case.rotors]
    loads = [
        *zip(names, values["rotor_alone_deflection_mm"], values["rotor_alone_hz"], strict=True),
        ("The bare shaft", values["shaft_alone_deflection_mm"], values["shaft_alone_hz"]),
        ("All together", values["static_deflection_mm"], values["exact_hz"]),
    ]
    rows = [(name, figure(sag), figure(frequency)) for name, sag, frequency in loads]
    return Listing("Each load alone", ("Load", "Static deflection (mm)", "Frequency (Hz)"), rows)


def _charts(shaft: Shaft, x: list[float], sag: list[float]) -> list[Chart]:
    static = [Curve("Shaft", x, sag)]
    if shaft.rotors:
        places = [rotor.position * 1e3 for rotor in shaft.rotors]
        sags = [shaft.sag(rotor.position) * 1e3 for rotor in shaft.rotors]
        static.append(Curve("Rotors", places, sags, "points"))
    x, middle = x[::4], shaft.sag(shaft.length / 2) * 1e3
    shapes = [
        Curve("Exact", x, [shaft.mode_shape(position / 1e3) for position in x]),
        Curve("Static, as Rayleigh assumes", x, [y / middle for y in sag[::4]], "dashed"),
    ]
    return [
        Chart("Deflection under all weights", _ALONG, "Deflection (mm)", static),
        Chart("Shape of the whirl", _ALONG, "Relative to mid-span", shapes),
    ]


CALCULATOR = Calculator(
    "shaft",
    "At what speed does a shaft with rotors whirl?",
    'Mevada, "Critical Speeds of Shafts", equations 13.5.1 and 13.5.2',
    ShaftCase,
    solve,
)
