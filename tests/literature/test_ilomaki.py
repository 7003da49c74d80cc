"""The worked numbers of Ilomäki, "On the Durability of Cores and Rest Roll Dynamics"."""

import math

import pytest

from restroll.calculators import calculator
from restroll.mechanics import amplitude, durability, free_free
from restroll.mechanics.rest_roll import Core, Paper, RestRoll

CORE, PAPER = Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350)
ROLL = RestRoll(CORE, PAPER, 4.32, 0.25, 0.85)
FIGURE_10 = {
    "roll_width_mm": 4320,
    "chuck_depth_mm": 250,
    "chuck_factor": 0.85,
    "safety_factor": 0.8,
    "paper": {"modulus_mpa": 5000, "density_kg_m3": 1350},
}
WIDE_PLY = {"inner_diameter_mm": 150.5, "wall_mm": 15.8, "modulus_mpa": 6500, "density_kg_m3": 920}
PROBABILITIES = (0.5, 0.01, 0.001, 0.0001, 0.00001, 0.000001)


def solve(name, **case):
    return calculator(name).run(case, "case").values


def test_figure_10_s_unwinder_derived_from_equations_5_and_7():
    diameters = [182.1, 188.5, 191.5, 212.1, 272.1]
    found = solve("rest-roll", **FIGURE_10, core=WIDE_PLY, diameters_mm=diameters)
    assert found["natural_frequency_hz"] == pytest.approx(
        [32.561, 31.091, 30.663, 29.742, 32.656], 5e-5
    )
    assert found["safe_speed_m_s"] == pytest.approx([14.902, 14.729, 14.758, 15.854, 22.332], 5e-5)


def test_table_1():
    found = solve(
        "chuck-factor",
        clamped_frequency_hz=37.11,
        free_frequency_hz=39.06,
        roll_width_mm=3455,
        chuck_depth_mm=55,
    )
    assert found["free_span_frequency_hz"] == pytest.approx(41.67, rel=5e-4)
    assert found["chuck_factor"] == pytest.approx(0.89, rel=2e-3)


@pytest.mark.parametrize(
    ("rest_paper_mm", "speed", "amplitude_mm"),
    [(4.7, 14.5, 0.55), (3.2, 15.5, 5.7), (0, 15.1, 3.7), (0, 15.4, 3.5)],
)
def test_table_2_is_calm_below_the_safe_speed_only(rest_paper_mm, speed, amplitude_mm):
    diameter = 0.1821 + rest_paper_mm / 500
    assert (speed <= ROLL.safe_speed(diameter, 0.8)) == (amplitude_mm < 1)
    assert speed < ROLL.safe_speed(diameter, 1)


def test_table_3_reduction_factors():
    found = [durability.reduction_factor(p) for p in PROBABILITIES]
    assert found == pytest.approx([0, -2.326, -3.090, -3.719, -4.265, -4.753], abs=5e-4)


def test_table_3_safety_factors_with_1_744_for_the_misprinted_1_774():
    printed = [
        [1, 1.132, 1.183, 1.228, 1.271, 1.312],
        [1, 1.303, 1.447, 1.592, 1.744, 1.906],
        [1, 1.536, 1.864, 2.262, 2.776, 3.484],
    ]
    found = solve("durability", relative_deviations=[0.05, 0.1, 0.15])
    assert found["failure_probabilities"] == list(PROBABILITIES)
    assert found["safety_factors"] == [pytest.approx(row, abs=5e-4) for row in printed]


def test_equations_13_and_14_as_printed_in_mixed_units():
    inertia, area = math.pi / 64 * (106**4 - 76**4), math.pi / 4 * (106**2 - 76**2)
    q = 82.66 * inertia / (area * 1500**2) + 1
    printed = 7.88e-8 * 130**2 * 3.9 * 1500**4 * q / inertia
    # The printed constant is 0.07887 cut to three digits.
    assert free_free.core_modulus(130, 0.076, 0.015, 1.5, 3.9) / 1e6 == pytest.approx(
        printed, rel=1e-3
    )


def test_equation_15_as_printed():
    ic, ip = math.pi / 64 * (0.1821**4 - 0.1505**4), math.pi / 64 * (0.2**4 - 0.1821**4)
    ac, ap = math.pi / 4 * (0.1821**2 - 0.1505**2), math.pi / 4 * (0.2**2 - 0.1821**2)
    scale = 0.0788699 / ip * 27**2 * 4.32**4
    printed = -6.5e9 * ic / ip + scale * 920 * ac + scale * 1350 * ap
    assert free_free.paper_modulus(27, CORE, 1350, 0.2, 4.32) == pytest.approx(printed, rel=1e-5)


@pytest.mark.parametrize(("damping", "at_resonance"), [(0.005, 100), (0.02, 25)])
def test_equations_2_to_4_at_the_damping_of_board_cores(damping, at_resonance):
    assert amplitude.amplitude_ratio(0, damping) == 1
    assert amplitude.amplitude_ratio(1, damping) == pytest.approx(at_resonance)
    assert amplitude.amplitude_ratio(0.8, damping) == pytest.approx(1 / 0.36, rel=5e-3)


def test_equations_31_and_32_are_one_shift():
    fit = durability.fit_durability([0.5, 1, 3, 9, 30], [5600, 5000, 4700, 3900, 3650])
    shift = durability.reduction_factor(0.01) * fit.log_deviation
    fewer_cycles = 10 ** (math.log10(100) + shift / -fit.curve.exponent)
    assert fit.reduced(0.01).at(fewer_cycles) == pytest.approx(fit.curve.at(100))


def test_figures_18_and_19_a_center_winder_takes_a_fifth_and_a_double_chuck_doubles():
    def core(**changes):
        cores = {"f": WIDE_PLY | {"durability": tested}}
        case = FIGURE_10 | {"web_speed_m_s": 15, "roll_diameter_mm": 1250, "cores": cores}
        return solve("core-choice", **case, **changes)["cores"][0]

    tested = {"allowed_roll_weight_kg": 4000, "chuck_length_mm": 100}
    assert core(chuck_length_mm=100, winder="center")["allowed_roll_weight_kg"] == pytest.approx(
        3200
    )
    assert core(chuck_length_mm=200)["allowed_roll_weight_kg"] == pytest.approx(8000)
    assert 14.5 < core()["greatest_speed_m_s"] < 15  # as reported from long practice
