"""Calender rolls against a finite-element beam, and their scaling laws."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.errors import InputError
from restroll.mechanics.bores import EllipsoidBore, TabulatedBore
from restroll.mechanics.calender import CalenderRoll
from tests.support.beam import Beam, inertia

seeded = settings(derandomize=True, deadline=None, max_examples=30)
ROLL = CalenderRoll(1, 0.03, 0.1, 0.05, 160e9)
BORES = {
    "solid": (0, lambda _: 0),
    "cylinder": (0.05, lambda _: 0.05),
    "ellipsoid": (
        EllipsoidBore(0.082, 0.04, 0.47),
        lambda x: math.sqrt(0.082**2 - (0.082**2 - 0.04**2) * min(abs(x) / 0.47, 1) ** 2),
    ),
    "closed ellipsoid": (
        EllipsoidBore(0.08, 0, 0.4),
        lambda x: 0.08 * math.sqrt(max(1 - (x / 0.4) ** 2, 0)),
    ),
    "cones": (TabulatedBore.cones(0.08, 0.04, 0.4), lambda x: max(0.08 - abs(x) / 10, 0.04)),
    "step on one side": (
        TabulatedBore(((-0.1, 0.09), (-0.1, 0.02), (0.3, 0.06))),
        lambda x: 0.09 if x < -0.1 else min(0.03 + x / 10, 0.06),
    ),
}


@pytest.mark.parametrize("name", BORES)
def test_the_curve_matches_a_finite_element_beam_with_stones_shear(name):
    bore, diameter = BORES[name]
    face = np.linspace(-0.5, 0.5, 201)

    def stiffness(x):
        return 160e9 * inertia(0.1, diameter(x))

    beam = Beam([-0.53, *face, 0.53], stiffness, lambda x: 24 * stiffness(x) / (5 * 0.1**2))
    fall = beam.bend(lambda x: 62e3 * (abs(x) < 0.5))[0][1:-1]
    against_ends = fall - np.linspace(fall[0], fall[-1], len(fall))
    computed = replace(ROLL, bore=bore).deflections(62e3, face)
    assert computed == pytest.approx(against_ends, abs=1e-4 * max(against_ends))


@seeded
@given(st.floats(0, 0.095), st.floats(0, 0.3), st.floats(-0.5, 0.5))
def test_a_cylindrical_bore_gives_equation_2_2_in_closed_form_and_by_integration(bore, h, x):
    braces = 1 + 24 * h / 5 + 0.02 - 8 * x**2 * (3 / 5 + 12 * h / 5 + 0.01 - 2 / 5 * x**2)
    expected = 5 * 62e3 / (384 * 160e9 * inertia(0.1, bore)) * braces
    for shape in (bore, TabulatedBore(((0, bore),))):
        roll = replace(ROLL, bore=shape, bearing_offset=h)
        assert roll.deflections(62e3, [x]) == pytest.approx([expected], abs=1e-12)


@seeded
@given(st.floats(0.2, 8), st.floats(0.2, 5), st.floats(0.2, 5))
def test_a_roll_scaled_in_every_length_bends_as_load_over_modulus(size, stiffer, heavier):
    def center(k, modulus, load):
        bore = EllipsoidBore(0.08 * k, 0.04 * k, 0.47 * k)
        return CalenderRoll(k, 0.03 * k, 0.1 * k, bore, modulus).center_deflection(load)

    expected = center(1, 1e11, 1e4) * heavier / stiffer
    assert center(size, 1e11 * stiffer, 1e4 * heavier) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: replace(ROLL, bore=TabulatedBore.cones(0.04, 0.1, 0.5)), "no wall"),
        (lambda: ROLL.deflections(62e3, [-0.51]), "beyond the end"),
        (lambda: ROLL.center_deflection(-1), "negative"),
        (lambda: EllipsoidBore(0.04, 0.05, 0.4), "narrows"),
        (lambda: TabulatedBore(((0.2, 0.04), (0.1, 0.04))), "left to right"),
    ],
)
def test_impossible_input_is_refused(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
