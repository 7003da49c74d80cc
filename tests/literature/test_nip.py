"""Cole and Schneider, "Roller Nip Deflections": the laminating nip of Figures 8 to 12."""

from functools import cache

import pytest

from restroll.calculators import calculator

# The paper gives no modulus for the shells; steel is assumed.
ROLLER = {
    "outer_diameter_mm": 80,
    "inner_diameter_mm": 54,
    "modulus_mpa": 207000,
    "cover": {"thickness_mm": 4, "modulus_mpa": 5.98, "poisson_ratio": 0.495},
}
FIGURE_9_CROWNS = (0, 0.0625, 0.1270, 0.1819, 0.1905)


@cache
def report(end_load_n=1508, crown_mm=0):
    case = {"face_length_mm": 758.8, "journal_length_mm": 60.3, "rollers": [ROLLER, ROLLER]}
    return calculator("nip").run(case | {"end_load_n": end_load_n, "crown_mm": crown_mm}, "paper")


@pytest.mark.parametrize(
    ("key", "value", "within"),
    [
        ("line_load_end_n_mm", 6.0, 0.05),
        ("line_load_center_n_mm", 2.97, 0.05),
        ("best_crown_mm", 0.1435, 0.02),
    ],
)
def test_low_load_derived_from_equations_6_to_19(key, value, within):
    assert report().values[key] == pytest.approx(value, rel=within)


def test_equation_26_gives_the_printed_crown():
    assert report().values["footprint_crown_mm"] == pytest.approx(0.1819, rel=0.08)


def test_both_tested_loads_lie_within_the_validated_range():
    assert not report().warnings
    assert not report(2141).warnings


def test_figure_10_low_load_is_39_7_n_cm():
    assert report().values["line_load_mean_n_mm"] == pytest.approx(3.97, abs=0.005)


def test_figure_10_high_load_of_59_1_n_cm_needs_2241_n_and_not_the_printed_2141():
    assert report(2241).values["line_load_mean_n_mm"] == pytest.approx(5.91, abs=0.005)
    assert report(2141).values["line_load_mean_n_mm"] == pytest.approx(5.64, abs=0.005)


@pytest.mark.parametrize("key", ["line_load_n_mm", "footprint_mm", "peak_pressure_mpa"])
def test_figure_9_without_crown_every_response_falls_from_end_to_center(key):
    half = report().values["along_face"][key][:21]
    assert half == sorted(half, reverse=True)
    assert half[0] > half[-1]


def test_figure_11_the_third_crown_is_the_most_even_and_equation_26_is_too_much():
    results = {crown: report(crown_mm=crown).values for crown in FIGURE_9_CROWNS}
    assert min(results, key=lambda c: results[c]["line_load_variation_percent"]) == 0.1270
    assert results[0.1819]["line_load_center_n_mm"] > results[0.1819]["line_load_end_n_mm"]


def test_figure_11_no_parabola_evens_the_load_entirely():
    assert 1 < report().values["best_crown_variation_percent"] < 5


def test_figure_10_equation_26_overshoots_more_as_the_load_rises():
    results = [report(n_cm * 75.88 / 2).values for n_cm in (8.76, 39.7, 59.1)]
    light, low, high = (r["footprint_crown_mm"] / r["best_crown_mm"] for r in results)
    assert 1 < light < low < high


def test_figure_12_a_shared_crown_spreads_the_speed_less_than_half_as_much_as_bending():
    values = report().values
    by_crown = values["footprint_crown_mm"] / 2 / 44 * 100
    assert 0 < by_crown < values["creep_speed_difference_percent"][0] / 2
