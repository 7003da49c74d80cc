"""Shelton, "Deflection and Critical Velocity of Rollers": every worked number."""

import math
from dataclasses import replace

import pytest

from restroll.calculators import calculator
from restroll.mechanics.roller import (
    Roller,
    StubShaft,
    deflection_factors,
    shear_share,
    stub_shear_share,
)
from restroll.mechanics.roller_speed import (
    critical_speed,
    frequency_from_sag,
    natural_frequencies,
    thin_wall_frequency,
)

INCH, LBF, FPM = 0.0254, 4.4482216, 0.00508
STEEL, FACE, LOAD = 3e7 * LBF / INCH**2, 189 * INCH, 22_800 * LBF
LIVE = Roller(FACE, 219 * INCH, 24 * INCH, 22 * INCH, STEEL, 3865 * LBF, StubShaft(4 * INCH, STEEL))
DEAD = replace(LIVE, bearing_span=FACE, stub=None)
CASE = {
    "face_length_in": 189,
    "bearing_span_in": 219,
    "outer_diameter_in": 24,
    "inner_diameter_in": 22,
    "modulus_psi": 3.0e7,
    "shell_weight_lbf": 3865,
    "web_width_in": 189,
    "load_lbf": 22800,
    "stub_shaft": {"diameter_in": 4, "modulus_psi": 3.0e7},
}


def test_the_examples_of_deflection_and_critical_velocity_as_a_case():
    report = calculator("roller").run(CASE, "case")
    assert report.values["load_deflection_mm"] == pytest.approx(0.0586 * 25.4, rel=0.005)
    assert report.values["natural_frequency_hz"] == pytest.approx(33.6, rel=0.005)
    assert report.values["critical_speed_m_s"] == pytest.approx(12_700 * FPM, rel=0.01)
    assert report.values["shell_sag_mm"] == pytest.approx(0.00414 * 25.4, rel=0.005)
    assert report.values["stub_sag_mm"] == pytest.approx(0.00576 * 25.4, rel=0.005)
    assert not report.warnings


def test_the_example_rollers_inertia_and_weight_per_length():
    assert LIVE.stiffness / STEEL / INCH**4 == pytest.approx(4787, abs=0.5)
    assert LIVE.weight / LIVE.face_length * INCH / LBF == pytest.approx(20.4, abs=0.05)


def test_the_manufacturers_two_deflections_under_load():
    assert DEAD.deflection(0, LOAD, FACE) / INCH == pytest.approx(0.014, abs=5e-4)
    assert LIVE.crown(0, LOAD, FACE) / INCH == pytest.approx(0.019, abs=5e-4)


def test_the_manufacturers_two_deflections_under_weight():
    assert DEAD.sag() / INCH == pytest.approx(0.00237, abs=5e-6)
    assert (LIVE.sag() - LIVE.sag(FACE / 2)) / INCH == pytest.approx(0.00327, abs=5e-6)


def test_the_industrys_critical_velocities_and_sheltons_share_of_them():
    first = critical_speed(24 * INCH, frequency_from_sag(0, 0.00327 * INCH))
    second = critical_speed(24 * INCH, natural_frequencies(DEAD)[0])
    own = critical_speed(24 * INCH, natural_frequencies(LIVE)[0])
    assert (first / FPM, second / FPM) == pytest.approx((20_600, 27_300), rel=0.002)
    assert (own / first, own / second) == pytest.approx((0.62, 0.47), abs=0.01)


def test_the_industrys_constant_a_and_its_constant_b_which_follows_equation_36():
    assert critical_speed(INCH, frequency_from_sag(0, INCH)) / FPM == pytest.approx(49.1, abs=0.05)
    speed = critical_speed(INCH, natural_frequencies(DEAD)[0]) * math.sqrt(DEAD.sag() / INCH)
    assert speed / FPM == pytest.approx(55.3, abs=0.05)


@pytest.mark.parametrize(
    ("shell", "stub", "printed"),
    [(0, 1e-3, 15.76), (INCH, 0, 3.50), (0, INCH, 3.13), (INCH, INCH, 2.39)],
    ids=["equation 42", "equation 43", "equation 44", "equation 45"],
)
def test_the_constants_of_the_special_cases(shell, stub, printed):
    assert frequency_from_sag(shell, stub) == pytest.approx(printed, abs=0.006)


def test_the_ratios_of_equations_43_to_45():
    assert frequency_from_sag(1, 0) / frequency_from_sag(0, 1) == pytest.approx(1.12, abs=0.005)
    assert frequency_from_sag(1, 1) / frequency_from_sag(1, 0) == pytest.approx(0.68, abs=0.005)


def test_equations_43_and_36_give_30_6_and_30_9_for_a_dead_shaft():
    root = math.sqrt(DEAD.stiffness / (DEAD.weight * FACE**3) * INCH)
    assert frequency_from_sag(DEAD.sag(), 0) / root == pytest.approx(30.6, abs=0.05)
    assert natural_frequencies(DEAD)[0] / root == pytest.approx(30.9, abs=0.05)


def test_a_dead_shaft_rollers_modes_lie_at_1_4_and_9_times_the_first():
    first, second, third = natural_frequencies(DEAD)
    assert (second / first, third / first) == pytest.approx((4, 9))


@pytest.mark.parametrize("wall", [0.001, 0.004])
def test_equation_37_a_thin_wall_drops_out(wall):
    weight = 7850 * 9.80665 * math.pi * 0.2 * wall * 3
    roller = Roller(3, 3, 0.2 + wall, 0.2 - wall, 207e9, weight)
    assert natural_frequencies(roller)[0] == pytest.approx(
        thin_wall_frequency(3, 0.2, 207e9, 7850), 3e-4
    )


def test_equation_29_runs_from_five_eighths_to_one_and_equals_equation_31():
    assert (deflection_factors(1, 1).f1, deflection_factors(0, 1).f1) == (5 / 8, 1)
    assert deflection_factors(0.6, 1).f2 == pytest.approx(deflection_factors(0.6, 1).f1)


@pytest.mark.parametrize("r", [0.5, 0.8, 1])
def test_equation_33_is_equation_27_for_a_full_web(r):
    assert deflection_factors(1, r).f1 == pytest.approx(9 / 8 * r**3 - 7 / 2 * r**2 + 3 * r)


@pytest.mark.parametrize(("girth", "printed"), [(0.1, 0.06), (0.2, 0.24), (0.41, 1.0)])
def test_hopkinss_shear_figures_for_a_thin_shell(girth, printed):
    assert shear_share(girth, 1) == pytest.approx(printed, rel=0.01)


@pytest.mark.parametrize(("girth", "printed"), [(0.5, 0.14), (0.67, 0.25)])
def test_hopkinss_shear_figures_for_a_solid_stub_shaft(girth, printed):
    assert stub_shear_share(girth, 1) == pytest.approx(printed, rel=0.01)
