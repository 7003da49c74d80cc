"""Each figure in the column "Computed" of docs/models.md is what the code gives today."""

import math
import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from restroll.calculators import calculator
from restroll.mechanics.roller import shear_share, stub_shear_share
from restroll.mechanics.roller_speed import critical_speed, frequency_from_sag, natural_frequencies
from tests.literature import test_florescu as florescu
from tests.literature import test_ilomaki as ilomaki
from tests.literature import test_mevada as mevada
from tests.literature import test_nip as cole
from tests.literature import test_shelton as shelton

PAGE = Path(__file__).parents[2] / "docs" / "models.md"


def ilomaki_figures():
    chuck = calculator("chuck-factor")
    table_1 = chuck.run(tomllib.loads(chuck.example()), "example").values
    table_3 = ilomaki.solve("durability", relative_deviations=[0.05, 0.1, 0.15])
    last = [ilomaki.ROLL.safe_speed(0.1821 + mm / 1e4, 0.8) for mm in range(101)]
    return {
        "Table 1: free-free frequency": table_1["free_span_frequency_hz"][:1],
        "Table 1: chuck factor": table_1["chuck_factor"][:1],
        "Figure 10": [min(last), max(last)],
        "Table 3: λ": table_3["reduction_factors"][1:],
        **{
            f"Table 3: safety factor at {percent} %": row[1:]
            for percent, row in zip((5, 10, 15), table_3["safety_factors"], strict=True)
        },
    }


def shelton_figures():
    found = calculator("roller").run(shelton.CASE, "case").values
    live, dead, inch, face = shelton.LIVE, shelton.DEAD, shelton.INCH, shelton.FACE
    to_face_end = replace(live, stub=None).crown(0, live.weight, face)
    rules = frequency_from_sag(0, to_face_end), natural_frequencies(dead)[0]
    sags = (inch, 0), (0, inch), (inch, inch)
    return {
        "Deflection under load": [found["load_deflection_mm"] / 25.4],
        "The maker's two deflections under load": [
            dead.deflection(0, shelton.LOAD, face) / inch,
            found["web_edge_rise_mm"] / 25.4,
        ],
        "The maker's two deflections under weight": [dead.sag() / inch, to_face_end / inch],
        "Sag of shell and of stub shafts": [found[f"{p}_sag_mm"] / 25.4 for p in ("shell", "stub")],
        "Natural frequency": [found["natural_frequency_hz"]],
        "Critical speed": [found["critical_speed_m_s"] / shelton.FPM],
        "The two industry rules": [critical_speed(24 * inch, f) / shelton.FPM for f in rules],
        "Constants of equations 43": [frequency_from_sag(*pair) for pair in sags],
        "Shear in a shell": [100 * shear_share(girth, 1) for girth in (0.1, 0.2, 0.41)],
        "Shear in a stub shaft": [100 * stub_shear_share(girth, 1) for girth in (0.5, 0.67)],
    }


def mevada_figures():
    found = calculator("shaft").run(mevada.CASE, "case").values
    alone = [*found["rotor_alone_hz"], found["shaft_alone_hz"]]
    return {
        "Sag under each": [*found["rotor_alone_deflection_mm"], found["shaft_alone_deflection_mm"]],
        "Frequency of each": [math.tau * frequency for frequency in alone],
        **{name: [found[f"{name.lower()}_hz"]] for name in ("Dunkerley", "Exact", "Rayleigh")},
    }


def cole_figures():
    low, high = cole.report().values, cole.report(2141).values
    variations = {
        crown: cole.report(crown_mm=crown).values["line_load_variation_percent"]
        for crown in cole.FIGURE_9_CROWNS
    }
    return {
        "Mean line load": [10 * each["line_load_mean_n_mm"] for each in (low, high)],
        "Crown by equation 26": [low["footprint_crown_mm"]],
        "The most even": [min(variations, key=variations.get)],
        "Line load at end and center": [low["line_load_end_n_mm"], low["line_load_center_n_mm"]],
        "Crown for equal": [low["best_crown_mm"]],
    }


def florescu_figures():
    def listed(bore):
        curve = dict(zip(florescu.POSITIONS_MM, florescu.curve_mm(bore), strict=True))
        return [curve[x] for x in (0, 100, 200, 300, 400)]

    return {
        "Series I.a": listed(0.05),
        "Series I.b": listed(0.082),
        "Series II,": listed(florescu.MODEL_II),
        "Series III,": listed(florescu.TabulatedBore.cones(0.04, 0, 0.5)),
        "Semi-axis": [florescu.MODEL_II.semi_axis * 1e3],
    }


@cache
def figures():
    parts = ilomaki_figures, shelton_figures, mevada_figures, cole_figures, florescu_figures
    return {start: values for part in parts for start, values in part().items()}


def rows():
    """(quantity, the cell "Computed") from each table that has such a column."""
    page = PAGE.read_text(encoding="utf-8")
    for table in re.findall(
        r"^\| Quantity \| Published \| Computed .*\n.*\n((?:\|.*\n)+)", page, re.M
    ):
        for line in table.splitlines():
            cells = [cell.strip() for cell in line.split("|")]
            yield cells[1], cells[3]


@pytest.mark.parametrize(("quantity", "cell"), list(rows()))
def test_a_row_shows_the_computed_values_rounded(quantity, cell):
    (values,) = [values for start, values in figures().items() if quantity.startswith(start)]
    shown = re.findall(r"-?\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d)", "", cell).replace("−", "-"))
    places = [len(number.partition(".")[2]) for number in shown]
    assert shown == [f"{value:.{n}f}" for value, n in zip(values, places, strict=True)]


def test_every_figure_has_its_row():
    assert len(list(rows())) == len(figures())
