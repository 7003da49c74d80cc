"""The load along a nip, against statics, the closed form and a collocation solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_bvp, trapezoid

from restroll.errors import InputError
from restroll.mechanics.nip.crown import best_crown, uniform_load_profile
from restroll.mechanics.nip.linear import linear_engagement
from restroll.mechanics.nip.load_law import PowerLaw
from restroll.mechanics.nip.nonlinear import solve
from restroll.mechanics.nip.profiles import MeasuredProfile, Shape, crown_of_skew, skew_of_crown
from restroll.mechanics.nip.rollers import Nip, Roller

NIP = Nip((Roller(0.08, 0.054, 207e9), Roller(0.12, 0, 70e9)), 1.0, 0.06, 1500)
EI = 1 / (64 / math.pi) / (1 / (207e9 * (0.08**4 - 0.054**4)) + 1 / (70e9 * 0.12**4))
LAW = PowerLaw(7e9, 1.8)
WORN = MeasuredProfile((0, 0.2, 0.35, 1.0), (1e-4, -2e-4, 1.5e-4, -1e-4))
seeded = settings(derandomize=True, deadline=None, max_examples=25)


@pytest.mark.parametrize("stiffness", [1e5, 2e7, 1e10])
def test_the_closed_form_solves_the_printed_equation_5(stiffness):
    eta = (stiffness / (4 * EI)) ** 0.25
    c, s, up, down = math.cos(eta / 2), math.sin(eta / 2), math.exp(eta / 2), math.exp(-eta / 2)
    matrix = [
        [0, 2 * eta**2, 0, -2 * eta**2],
        [-2 * eta**3, 2 * eta**3, 2 * eta**3, 2 * eta**3],
        [up * (c - s), up * (c + s), -down * (c + s), down * (c - s)],
        [-up * (c + s), up * (c - s), down * (c - s), down * (c + s)],
    ]
    g = np.linalg.solve(matrix, [1500 * 0.06 / EI, 1500 / EI, 0, 0])
    z = np.linspace(0, 0.5, 6)
    waves = [np.exp(sign * eta * z) * f(eta * z) for sign in (1, -1) for f in (np.cos, np.sin)]
    assert linear_engagement(NIP, stiffness, z) == pytest.approx(g @ waves)


def test_a_very_long_nip_is_a_semi_infinite_beam():
    eta = (1e12 / (4 * EI)) ** 0.25
    end = linear_engagement(replace(NIP, face_length=100), 1e12, 0)
    assert end == pytest.approx(2 * 1500 * eta * (1 + eta * 0.06) / 1e12)


@pytest.mark.parametrize("stiffness", [1e3, 1e6, 3e7])
def test_a_straight_law_gives_the_closed_form(stiffness):
    loading = solve(NIP, PowerLaw(stiffness, 1))
    expected = linear_engagement(NIP, stiffness, loading.positions)
    assert loading.engagement == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("nip", "shape", "gapped"),
    [
        (NIP, Shape(), []),
        (NIP, Shape(crown=1.5e-3), [0, 1]),
        (replace(NIP, end_load=15000, journal_length=0.4), Shape(), [0.5]),
        (replace(NIP, end_load=300), Shape(skew=0.003, measured=(WORN,)), [0.2]),
    ],
)
def test_it_agrees_with_collocation_and_finds_the_gaps(nip, shape, gapped):
    def slopes(z, y):
        load = 7e9 * np.maximum(y[0] / 1e3 - shape.gap(nip, z), 0) ** 1.8
        return np.vstack([y[1:], -load / EI * 1e3])

    shear = nip.end_load / EI * 1e3
    moment = shear * nip.journal_length

    def ends(left, right):
        return np.array([left[2] - moment, left[3] - shear, right[2] - moment, right[3] + shear])

    z = np.linspace(0, 1, 101)
    expected = solve_bvp(slopes, ends, z, np.outer([2, 0, 0, 0], np.ones(101)), tol=1e-5)
    assert expected.success
    loading = solve(nip, LAW, shape)
    assert loading.deflection * 1e3 == pytest.approx(expected.sol(loading.positions)[0], abs=5e-4)
    assert len(loading.gaps) == len(gapped)
    assert all(start <= at <= end for (start, end), at in zip(loading.gaps, gapped, strict=True))


@seeded
@given(st.floats(1, 5), st.floats(-3e-3, 3e-3), st.floats(1, 3), st.floats(0.3, 4))
def test_forces_and_moments_balance(log_load, crown, s, length):
    nip = replace(NIP, end_load=10**log_load, face_length=length)
    loading = solve(nip, PowerLaw(4e3 / 3e-4**s, s), Shape(crown, measured=(WORN,)))
    z, load = loading.positions, loading.line_load
    assert load.min() >= 0
    assert trapezoid(load, z) == pytest.approx(2 * nip.end_load, rel=1e-6)
    assert trapezoid(load * z, z) == pytest.approx(nip.end_load * length, rel=1e-6)


def test_a_tapered_roller_tilts_and_carries_the_same_load():
    taper = Shape(measured=(MeasuredProfile((0, 1), (0, 5e-4)),))
    assert solve(NIP, LAW, taper).line_load == pytest.approx(solve(NIP, LAW).line_load)


def test_skew_opens_the_gap_of_pythagoras_and_acts_like_its_crown():
    gap = math.hypot(0.1, 0.5 * 0.01) - 0.1
    assert crown_of_skew(NIP, 0.01) == pytest.approx(gap, rel=1e-3)
    assert skew_of_crown(NIP, gap) == pytest.approx(0.01, rel=1e-3)
    skewed, crowned = solve(NIP, LAW, Shape(skew=-0.01)), solve(NIP, LAW, Shape(crown=gap))
    assert skewed.line_load == pytest.approx(crowned.line_load, rel=1e-3)


@pytest.mark.parametrize("law", [LAW, PowerLaw(1e8, 1)])
def test_the_uniform_load_profile_evens_the_load_under_any_law(law):
    z = np.linspace(0, 1, 301)
    profile = MeasuredProfile(tuple(z), tuple(uniform_load_profile(NIP, z)))
    assert solve(NIP, law, Shape(measured=(profile,))).line_load == pytest.approx(3000, rel=1e-3)


@pytest.mark.parametrize("shape", [Shape(), Shape(crown=2e-3), Shape(skew=0.01, measured=(WORN,))])
@pytest.mark.parametrize("end_load", [10, 1500, 30000])
def test_the_best_crown_levels_the_ends_with_the_center(shape, end_load):
    nip = replace(NIP, end_load=end_load)
    loading = solve(nip, LAW, replace(shape, crown=shape.crown + best_crown(nip, LAW, shape)))
    ends, center = loading.ends_and_center(loading.engagement)
    assert ends == pytest.approx(center, rel=1e-4)


def test_on_a_soft_cover_the_best_crown_is_the_bending_under_a_uniform_load():
    bending = 3000 * (5 + 24 * 0.06) / (384 * EI)
    assert best_crown(NIP, PowerLaw(1e5, 1)) == pytest.approx(bending, rel=1e-4)


@seeded
@given(st.floats(0.2, 5), st.floats(0.1, 10), st.floats(1, 2.5), st.floats(-5e-4, 1e-3))
def test_the_load_scales_with_size_and_modulus(size, stiffer, s, crown):
    r = 4e3 / 3e-4**s
    rollers = tuple(
        Roller(each.outer_diameter * size, each.inner_diameter * size, each.modulus * stiffer)
        for each in NIP.rollers
    )
    nip = Nip(rollers, size, 0.06 * size, 1500 * stiffer * size**2)
    scaled = solve(nip, PowerLaw(r * stiffer * size ** (1 - s), s), Shape(crown * size))
    base = solve(NIP, PowerLaw(r, s), Shape(crown))
    assert scaled.line_load / (stiffer * size) == pytest.approx(base.line_load, abs=0.01)


def test_a_law_that_cannot_carry_the_load_is_reported_as_not_converging():
    class Yielding(PowerLaw):
        def line_load(self, engagement):
            return np.minimum(super().line_load(engagement), 2000)

    with pytest.raises(InputError, match="did not converge"):
        solve(NIP, Yielding(1e7, 1))
