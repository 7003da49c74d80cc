"""Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", equations 5 to 12."""

import pytest

from restroll.errors import InputError
from restroll.mechanics.rest_roll import ChuckCurve, Core, Paper, RestRoll
from tests.support.reference import natural_frequency

CORE, PAPER = Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350)
ROLL = RestRoll(CORE, PAPER, 4.32, 0.25, 0.85)


@pytest.mark.parametrize(
    ("diameter", "frequency", "safe_speed"),
    [
        (0.1821, 32.561, 14.902),
        (0.1885, 31.091, 14.729),
        (0.1915, 30.663, 14.758),
        (0.2121, 29.742, 15.854),
        (0.2721, 32.656, 22.332),
    ],
)
def test_worked_example_derived_from_equations_5_and_7(diameter, frequency, safe_speed):
    assert ROLL.natural_frequency(diameter) == pytest.approx(frequency, rel=5e-5)
    assert ROLL.safe_speed(diameter, 0.8) == pytest.approx(safe_speed, rel=5e-5)


def test_the_last_five_millimetres_agree_with_the_reported_14_5_to_15_m_s():
    assert all(14.5 < ROLL.safe_speed(0.1821 + mm / 1e3, 0.8) < 15 for mm in range(11))


@pytest.mark.parametrize(("diameter_mm", "factor"), [(182.1, 0.9), (202.1, 0.85), (400, 0.8)])
def test_a_chuck_curve_is_linear_between_its_points_and_level_beyond(diameter_mm, factor):
    roll = RestRoll(CORE, PAPER, 4.32, 0.25, ChuckCurve(((0.005, 0.9), (0.015, 0.8))))
    expected = natural_frequency(diameter_mm, factor)
    assert roll.natural_frequency(diameter_mm / 1e3) == pytest.approx(expected)


def test_equation_7_is_validated_to_45_mm_of_paper():
    assert ROLL.is_validated(0.2721)
    assert not ROLL.is_validated(0.2722)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ROLL.natural_frequency(0.18), "smaller than the bare core"),
        (lambda: ROLL.natural_frequency(float("nan")), "diameter"),
        (lambda: RestRoll(CORE, PAPER, 0.5, 0.25, 0.85), "as deep as the roll is wide"),
        (lambda: Core(0.15, -0.01, 6e9, 900), "wall"),
        (lambda: ChuckCurve(((0.01, 0.8), (0.0, 0.9))), "must rise"),
    ],
)
def test_impossible_input_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
