"""Mevada, "Critical Speeds of Shafts": example 13.5.2 and the stated limits of whirl."""

import math

import pytest

from restroll.calculators import calculator
from restroll.mechanics import whirl
from restroll.mechanics.shaft import UNIFORM_LOAD_FACTOR, Rotor, Shaft

SHAFT = Shaft(3, 0.05, 200e9, 10, (Rotor(70, 1), Rotor(90, 2), Rotor(50, 2.5)))
CASE = {
    "length_mm": 3000,
    "diameter_mm": 50,
    "modulus_mpa": 200000,
    "mass_kg_m": 10,
    "rotors": [
        {"mass_kg": 70, "position_mm": 1000},
        {"mass_kg": 90, "position_mm": 2000},
        {"mass_kg": 50, "position_mm": 2500},
    ],
}


def test_example_13_5_2_as_a_case_and_beside_a_60_term_ritz_solution():
    report = calculator("shaft").run(CASE, "case")
    assert report.values["dunkerley_hz"] == pytest.approx(4.202, rel=0.002)
    assert report.values["exact_hz"] == pytest.approx(4.347, rel=0.001)
    assert report.values["rayleigh_hz"] >= report.values["exact_hz"]
    assert not report.warnings


def test_example_13_5_2_static_deflections_which_are_printed_truncated():
    sags = [*map(SHAFT.rotor_sag, SHAFT.rotors), SHAFT.own_sag()]
    assert [math.floor(sag * 1e5) / 100 for sag in sags] == [4.97, 6.39, 1.38, 1.68]


def test_example_13_5_2_each_load_alone_with_44_43_and_not_the_misprinted_44_93():
    alone = [*map(SHAFT.rotor_frequency, SHAFT.rotors), SHAFT.own_frequency()]
    assert [math.tau * f for f in alone] == pytest.approx([44.43, 39.18, 84.31, 86.01], rel=0.003)


def test_example_13_5_2_dunkerleys_sum_and_the_uniform_load_factor():
    omega = math.tau * SHAFT.dunkerley()
    assert omega == pytest.approx(26.4, abs=0.05)
    assert 1 / omega**2 == pytest.approx(1.43e-3, abs=1e-5)
    assert pytest.approx(1.1257, rel=5e-4) == UNIFORM_LOAD_FACTOR


@pytest.mark.parametrize("ratio", [0, 0.5, 0.99, 1.01, 3])
def test_equation_13_2_4_without_damping(ratio):
    signed = whirl.amplitude(1e-4, ratio) * math.cos(whirl.phase(ratio))
    assert signed == pytest.approx(ratio**2 * 1e-4 / (1 - ratio**2))


def test_equation_13_2_1_has_no_bound_at_the_critical_speed():
    assert whirl.amplitude(1e-4, 1) == math.inf


def test_section_13_3_1_phase_angles():
    slow, below, at, above, fast = (
        math.degrees(whirl.phase(ratio, 0.1)) for ratio in (1e-4, 0.8, 1, 1.2, 1e4)
    )
    assert (slow, at, fast) == pytest.approx((0, 90, 180), abs=0.01)
    assert 0 < below < 90 < above < 180
    assert whirl.amplitude(1e-4, 1e4, 0.1) == pytest.approx(1e-4)


def test_gravity_forces_the_rotor_twice_a_turn_so_the_secondary_speed_is_half_the_first():
    mass, eccentricity, inertia = 70, 1e-3, 0.7
    upward = [
        mass**2 * 9.80665 * eccentricity**2 * math.cos(a) ** 2 / inertia for a in (0, math.pi / 2)
    ]
    assert whirl.secondary_force(mass, eccentricity, 0.1) == pytest.approx(
        (upward[0] - upward[1]) / 2
    )
    assert calculator("shaft").run(CASE, "case").values["secondary_hz"] == pytest.approx(
        4.347 / 2, 1e-3
    )
