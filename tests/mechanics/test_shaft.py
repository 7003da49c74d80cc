"""Shafts against a finite-element beam, and whirl against the equation of motion."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.errors import InputError
from restroll.mechanics import whirl
from restroll.mechanics.shaft import Rotor, Shaft
from tests.support.beam import GRAVITY, Beam, inertia

seeded = settings(derandomize=True, deadline=None, max_examples=25)
ON_A_GRID = st.integers(0, 20).map(lambda n: n / 20)
ANYWHERE = st.floats(0, 1) | st.sampled_from([1e-6, 1e-3, 1 - 1e-3, 1 - 1e-6])


@st.composite
def shafts(draw, shares):
    length, diameter = draw(st.floats(0.3, 8)), draw(st.floats(0.01, 0.2))
    loads = draw(st.lists(st.tuples(st.floats(0.01, 1e5), shares), max_size=6))
    own_mass = st.floats(0.1, 200)
    mass = draw(own_mass | st.just(0) if any(1e-7 < u < 1 - 1e-7 for _, u in loads) else own_mass)
    rotors = tuple(Rotor(m, u * length) for m, u in loads)
    return Shaft(length, diameter, 200e9, mass, rotors, diameter * draw(st.floats(0, 0.9)))


@seeded
@given(shafts(ON_A_GRID))
def test_exact_frequency_mode_and_sag_match_finite_elements(shaft):
    stiffness = 200e9 * inertia(shaft.diameter, shaft.inner_diameter)
    nodes = np.linspace(0, shaft.length, 21)
    beam, masses = Beam(nodes, lambda _: stiffness), [(r.position, r.mass) for r in shaft.rotors]
    frequencies, shape = beam.modes(lambda _: shaft.mass_per_length, masses)
    assert shaft.exact() == pytest.approx(frequencies[0], rel=1e-5)
    assert [shaft.mode_shape(x) for x in nodes] == pytest.approx(shape / shape[10], abs=1e-4)
    fall, _ = beam.bend(lambda _: shaft.mass_per_length, masses)
    assert [shaft.sag(x) / GRAVITY for x in nodes] == pytest.approx(fall, abs=1e-6 * max(fall))


@settings(seeded, max_examples=150)
@given(shafts(ANYWHERE))
def test_dunkerley_is_below_and_rayleigh_above_the_exact_value(shaft):
    assert shaft.dunkerley() <= shaft.exact() * (1 + 1e-8)
    assert shaft.exact() <= shaft.rayleigh() * (1 + 1e-8)


@seeded
@given(shafts(ON_A_GRID), st.floats(0.3, 3), st.floats(0.3, 3))
def test_scaling_laws_and_mirror_symmetry(shaft, longer, thicker):
    scaled = Shaft(
        shaft.length * longer,
        shaft.diameter * thicker,
        shaft.modulus * 9,
        shaft.mass_per_length * 4 / longer,
        tuple(Rotor(r.mass * 4, (shaft.length - r.position) * longer) for r in shaft.rotors),
        shaft.inner_diameter * thicker,
    )
    for method in (Shaft.dunkerley, Shaft.exact, Shaft.rayleigh):
        assert method(scaled) == pytest.approx(method(shaft) * 1.5 * thicker**2 / longer**1.5)


def test_one_rotor_on_a_massless_shaft_is_a_mass_on_a_spring():
    shaft = Shaft(2, 0.04, 200e9, 0, (Rotor(30, 1),))
    expected = math.sqrt(48 * 200e9 * inertia(0.04) / 2**3 / 30) / math.tau
    assert [shaft.dunkerley(), shaft.exact(), shaft.rayleigh()] == pytest.approx([expected] * 3)


def test_a_bare_shaft_whirls_as_a_sine_whatever_stands_on_its_bearings():
    shaft = Shaft(2, 0.04, 200e9, 10, (Rotor(500, 0), Rotor(500, 2)))
    expected = math.pi / 8 * math.sqrt(200e9 * inertia(0.04) / 10)
    assert [shaft.dunkerley(), shaft.exact()] == pytest.approx([expected] * 2)
    assert shaft.rayleigh() == pytest.approx(expected * math.sqrt(3024 / 31) / math.pi**2)
    assert shaft.rotor_frequency(shaft.rotors[1]) is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mass_per_length": 0}, "no mass"),
        ({"rotors": (Rotor(1, -0.1),)}, "outside the bearings"),
        ({"inner_diameter": 0.04}, "no wall"),
    ],
)
def test_an_impossible_shaft_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(Shaft(2, 0.04, 200e9, 10), **change)


@seeded
@given(st.floats(0.01, 10), st.floats(0.001, 2))
def test_whirl_satisfies_the_equation_of_motion(ratio, damping):
    mass, stiffness, eccentricity = 70, 1.4e5, 2e-4
    omega = ratio * math.tau * whirl.critical_frequency(stiffness, mass)
    viscous = 2 * damping * math.sqrt(stiffness * mass)
    y = cmath.rect(whirl.amplitude(eccentricity, ratio, damping), -whirl.phase(ratio, damping))
    force = (stiffness - mass * omega**2 + 1j * viscous * omega) * y
    assert force == pytest.approx(mass * eccentricity * omega**2)


@pytest.mark.parametrize("damping", [0.02, 0.3, 0.6])
def test_the_peak_is_where_a_search_finds_it(damping):
    found = max(np.linspace(0, 3, 3001), key=lambda ratio: whirl.amplitude(1, ratio, damping))
    assert whirl.peak_ratio(damping) == pytest.approx(found, abs=1e-3)
