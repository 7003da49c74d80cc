"""Florescu and Florescu, "The Computation of the Calender Rolls Deflection Using the
Stone-Gaevski Formulae": Table 1 and equation 1.5. The modulus of 160 GPa is inferred."""

import pytest

from restroll.calculators import calculator
from restroll.mechanics.bores import EllipsoidBore, TabulatedBore
from restroll.mechanics.calender import CalenderRoll

# The columns at 450 and 500 mm disagree among the series, and are left out.
POSITIONS_MM = [0, 10, 50, 100, 150, 200, 250, 300, 350, 370, 390, 400, 430]
TABLE_1 = {
    "I.a": [1.278, 1.275, 1.264, 1.219, 1.145, 1.044, .918, .768, .597, .52, .448, .41, .291],
    "I.b": [2.19, 2.189, 2.165, 2.088, 1.962, 1.789, 1.572, 1.315, 1.023, .9, .768, .702, .498],
    "II": [1.44, 1.439, 1.423, 1.373, 1.29, 1.176, 1.034, .865, .673, .59, .505, .461, .327],
    "III": [1.398, 1.398, 1.382, 1.333, 1.253, 1.142, 1.004, .84, .653, .57, .49, .448, .318],
    "IV": [1.3, 1.299, 1.284, 1.239, 1.164, 1.062, .933, .78, .607, .53, .456, .416, .295],
}  # fmt: skip
MODEL_II = EllipsoidBore(0.082, 0.04, 0.47)


def curve_mm(bore):
    roll = CalenderRoll(1, 0.03, 0.1, bore, 160e9)
    return [f * 1e3 for f in roll.deflections(62e3, [x / 1e3 for x in POSITIONS_MM])]


def test_table_1_series_ia_as_a_case():
    case = {
        "length_mm": 1000,
        "bearing_offset_mm": 30,
        "outer_diameter_mm": 100,
        "inner_diameter_mm": 50,
        "modulus_mpa": 160000,
        "line_load_n_mm": 62,
        "positions_mm": [0, 100, 200, 300, 400],
    }
    report = calculator("calender").run(case, "case")
    assert report.values["deflection_mm"] == pytest.approx(
        [1.278, 1.219, 1.044, 0.768, 0.410], rel=0.005
    )
    assert not report.warnings


@pytest.mark.parametrize(("series", "bore"), [("I.a", 0.05), ("I.b", 0.082)])
def test_table_1_cylindrical_bores(series, bore):
    assert curve_mm(bore) == pytest.approx(TABLE_1[series], abs=0.005 * TABLE_1[series][0])


@pytest.mark.parametrize("series", ["II", "III", "IV"])
def test_table_1_shaped_bores_are_a_cylindrical_bores_curve_scaled(series):
    printed, cylinder = TABLE_1[series], curve_mm(0.05)
    scaled = [f * printed[0] / cylinder[0] for f in cylinder]
    assert scaled == pytest.approx(printed, abs=0.005 * printed[0])


def test_equation_1_5_gives_538_mm_for_a_bore_of_82_mm():
    assert MODEL_II.semi_axis == pytest.approx(0.538, abs=5e-4)


def test_table_1_series_ii_is_not_what_its_ellipsoid_gives():
    assert 1.3 * TABLE_1["II"][0] < curve_mm(MODEL_II)[0] < TABLE_1["I.b"][0]


@pytest.mark.parametrize(("center", "end"), [(0.04, 0), (0, 0.04)])
def test_table_1_series_iii_cannot_come_from_cones_of_20_mm_radius(center, end):
    assert (
        curve_mm(TabulatedBore.cones(center, end, 0.5))[0] < TABLE_1["I.a"][0] < TABLE_1["III"][0]
    )
