"""Rollers against a finite-element beam, and their scaling laws."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.errors import InputError
from restroll.mechanics.roller import Roller, StubShaft, deflection_factors, wrap_load
from restroll.mechanics.roller_speed import frequency_from_sag, natural_frequencies
from tests.support.beam import GRAVITY, Beam, inertia

seeded = settings(derandomize=True, deadline=None, max_examples=25)
ROLLER = Roller(1.6, 2, 0.2, 0.18, 200e9, 900, StubShaft(0.04, 210e9))


def percent(low, high):
    return st.integers(low, high).map(lambda n: n / 100)


@st.composite
def rollers(draw, shortest_face=50, heaviest_head=50):
    span, outer = draw(percent(100, 600)), draw(percent(10, 40))
    journal, weight = outer * draw(percent(10, 60)), 2000 * draw(percent(10, 300))
    bore, head = journal * draw(percent(0, 60)), weight * draw(percent(0, heaviest_head))
    face, inner = span * draw(percent(shortest_face, 100)), outer * draw(percent(0, 95))
    return Roller(face, span, outer, inner, 70e9, weight, StubShaft(journal, 210e9, bore, head))


def beam_of(roller, width):
    span, face, stub = roller.bearing_span, roller.face_length, roller.stub
    shell = roller.modulus * inertia(roller.outer_diameter, roller.inner_diameter)
    journal = stub.modulus * inertia(stub.diameter, stub.inner_diameter)
    half = [
        *np.linspace(0, width / 2, 6),
        (width + face) / 4,
        face / 2,
        (face + span) / 4,
        span / 2,
    ]
    return Beam([*half, *(-x for x in half)], lambda x: shell if abs(x) < face / 2 else journal)


def on_face(roller, total):
    return lambda x: total / roller.face_length * (abs(x) < roller.face_length / 2)


def at_heads(roller, each):
    return [(side * roller.face_length / 2, each) for side in (-1, 1)]


def close_to(expected):
    return pytest.approx(expected, abs=2e-4 * max(abs(expected)))


@seeded
@given(rollers(), percent(10, 100))
def test_deflection_slope_crown_and_factors_under_a_web(roller, share):
    width, span = share * roller.face_length, roller.bearing_span
    beam = beam_of(roller, width)
    fall, slope = beam.bend(lambda x: 5000 / width * (abs(x) < width / 2))
    nodes = np.clip(beam.nodes, -span / 2, span / 2)
    assert [roller.deflection(x, 5000, width) for x in nodes] == close_to(fall)
    assert [roller.slope(x, 5000, width) for x in nodes] == close_to(-slope)
    center, edge, end = (fall[beam.node(x / 2)] for x in (0, width, roller.face_length))
    # A narrow web's crown is a small difference, so the elements' rounding counts in full.
    rounding = 2e-5 * center
    crown = [roller.crown(x, 5000, width) for x in nodes]
    assert crown == pytest.approx(np.maximum(fall - edge, 0), abs=rounding)
    f = deflection_factors(share, roller.face_length / span)
    unit = 5000 * span**3 / (48 * roller.stiffness)
    whole = f.f1 + roller.stiffness / roller.stub.stiffness * f.f4
    assert np.array([whole, f.f2, f.f3]) * unit == pytest.approx(
        [center, center - end, center - edge], rel=2e-4, abs=rounding
    )


@seeded
@given(rollers())
def test_sag_under_shell_and_heads(roller):
    beam = beam_of(roller, roller.face_length)
    fall, slope = beam.bend(
        on_face(roller, roller.weight), at_heads(roller, roller.stub.head_weight)
    )
    nodes = np.clip(beam.nodes, -roller.bearing_span / 2, roller.bearing_span / 2)
    assert [roller.sag(x) for x in nodes] == close_to(fall)
    assert [roller.sag_slope(x) for x in nodes] == close_to(-slope)


def lowest_modes(roller):
    heads = at_heads(roller, roller.stub.head_weight / GRAVITY)
    beam = beam_of(roller, roller.face_length)
    return beam.modes(on_face(roller, roller.weight / GRAVITY), heads)[0]


@seeded
@given(rollers(shortest_face=70, heaviest_head=0))
def test_equation_41_is_at_most_3_5_percent_high_in_its_range(roller):
    assert 0.99 < natural_frequencies(roller)[0] / lowest_modes(roller)[0] < 1.035


@seeded
@given(rollers(shortest_face=70))
def test_heads_err_towards_a_low_frequency(roller):
    assert 0.91 < natural_frequencies(roller)[0] / lowest_modes(roller)[0] < 1.035


def test_three_modes_of_a_dead_shaft_roller():
    roller = replace(ROLLER, face_length=2)
    assert natural_frequencies(roller) == pytest.approx(lowest_modes(roller), rel=1e-3)


@seeded
@given(rollers(), percent(30, 400), percent(30, 400))
def test_scaling_laws(roller, longer, stiffer):
    stub = replace(roller.stub, modulus=roller.stub.modulus * stiffer)
    scaled = replace(
        roller,
        face_length=roller.face_length * longer,
        bearing_span=roller.bearing_span * longer,
        modulus=roller.modulus * stiffer,
        stub=stub,
    )
    softer = longer**3 / stiffer
    before = roller.deflection(0, 1000, roller.face_length / 2)
    assert scaled.deflection(0, 3000, scaled.face_length / 2) == pytest.approx(3 * softer * before)
    assert natural_frequencies(scaled)[0] == pytest.approx(
        natural_frequencies(roller)[0] / softer**0.5
    )


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: replace(ROLLER, inner_diameter=0.2), "no wall"),
        (lambda: replace(ROLLER, face_length=2.1), "inside the face"),
        (lambda: replace(ROLLER, modulus=float("nan")), "modulus"),
        (lambda: ROLLER.deflection(1.1, 100, 1), "beyond the bearings"),
        (lambda: ROLLER.deflection(0, 100, 1.7), "width"),
        (lambda: ROLLER.deflection(0, -100, 1), "negative"),
        (lambda: natural_frequencies(replace(ROLLER, weight=0)), "weight"),
        (lambda: frequency_from_sag(0, 0), "sag"),
        (lambda: wrap_load(100, 7), "full turn"),
    ],
)
def test_impossible_input_is_refused(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
