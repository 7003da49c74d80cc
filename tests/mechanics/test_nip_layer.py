"""The plane-strain layer against its limits in Johnson's "Contact Mechanics", and between them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.errors import InputError
from restroll.mechanics.nip.layer import section
from restroll.mechanics.nip.load_law import LayerLaw, PowerLaw
from restroll.mechanics.nip.rollers import Cover, Nip, Roller

E, R = 5e6, 0.5


def pair(first, second=None, radius=R):
    """Two rollers whose contact radius is `radius`."""
    rollers = tuple(
        Roller(4 * radius - 2 * (cover.thickness if cover else 0), 0, 207e9, cover)
        for cover in (first, second)
    )
    return Nip(rollers, 1, 0, 1)


@pytest.mark.parametrize("nu", [0, 0.3, 0.45, 0.5])
def test_thick_covers_of_two_materials_meet_hertz(nu):
    a, modulus = 1e-4, 1 / ((1 - nu**2) / E + (1 - 0.4**2) / (3 * E))
    found = section(pair(Cover(0.1, E, nu), Cover(0.05, 3 * E, 0.4)), 2 * a)
    assert found.line_load == pytest.approx(math.pi * modulus * a**2 / (4 * R), rel=1e-4)
    assert found.peak_pressure == pytest.approx(modulus * a / (2 * R), rel=1e-4)


@pytest.mark.parametrize("nu", [0, 0.3, 0.45])
def test_a_thick_cover_creeps_as_a_half_space_without_slip(nu):
    a, beta = 1e-5, (1 - 2 * nu) / (2 * (1 - nu))
    found = section(pair(Cover(0.1, E, nu)), 2 * a)
    assert found.creep == pytest.approx((-2 * beta * a / (math.pi * R), 0), rel=2e-3)


@pytest.mark.parametrize("nu", [0, 0.3, 0.4])
def test_a_thin_compressible_cover_is_a_bed_of_springs(nu):
    h, a = 1e-4, 0.02
    springs = E * (1 - nu) / ((1 + nu) * (1 - 2 * nu) * h)
    found = section(pair(Cover(h, E, nu)), 2 * a)
    assert found.engagement == pytest.approx(a**2 / (2 * R), rel=0.01)
    assert found.line_load == pytest.approx(2 * springs * a**3 / (3 * R), rel=0.01)
    assert found.peak_pressure == pytest.approx(springs * a**2 / (2 * R), rel=0.01)


def test_a_thin_incompressible_cover_is_squeezed_out_like_a_film():
    h, a = 1e-4, 0.03
    found = section(pair(Cover(h, E, 0.5)), 2 * a)
    assert found.engagement == pytest.approx(a**2 / (6 * R), rel=0.02)
    assert found.line_load == pytest.approx(2 * E * a**5 / (45 * R * h**3), rel=0.03)
    assert found.peak_pressure == pytest.approx(E * a**4 / (24 * R * h**3), rel=0.03)


def navier_response(nu, u):
    """Surface displacements (along, into) under unit pressure and shear waves, for k = E = 1.

    Navier's equations are integrated through the thickness u, with no closed form.
    """
    shear, lame = 1 / (2 * (1 + nu)), nu / ((1 + nu) * (1 - 2 * nu))
    stiff = lame + 2 * shear
    # The state is U·sin x, W·cos x, τ·sin x, σ·cos x, upwards from the shell.
    system = np.array(
        [
            [0, 1, 1 / shear, 0],
            [-lame / stiff, 0, 0, 1 / stiff],
            [stiff - lame**2 / stiff, 0, 0, lame / stiff],
            [0, 0, -1, 0],
        ]
    )
    step = system * (np.minimum(u, 12) / 2**16)[:, None, None]
    through = np.linalg.matrix_power(np.eye(4) + step + step @ step / 2, 2**16)
    return through[:, :2, 2:] @ np.linalg.inv(through[:, 2:, 2:])


@pytest.mark.parametrize(("nu", "ratio"), [(0.3, 1), (0.495, 1), (0.45, 0.3), (0.495, 3)])
def test_between_the_limits_it_agrees_with_strips_on_naviers_equations(nu, ratio):
    h, cells, period = 0.004, 201, 8192
    a = ratio * h
    width = 2 * a / cells
    k = np.arange(1, 4 * period) * math.tau / (period * width)
    k = np.r_[k[0] * 1e-4, k]
    response = navier_response(nu, k * h) / (k * E)[:, None, None]
    strip = np.sinc(k * width / math.tau) * np.r_[1, np.full(len(k) - 1, 2)] / period
    index = np.arange(cells)
    x, offset = (index - cells // 2) * width, index[:, None] - index

    def influence(row, column):
        folded = (response[:, row, column] * strip).reshape(4, period).sum(axis=0)
        return np.fft.fft(folded)[offset]

    # The engagement is the one that leaves no spike of pressure at the edge.
    flat, curved = np.linalg.solve(influence(1, 1).real, np.c_[x * 0 + 1, x**2 / (2 * R)]).T
    engagement = curved[0] / flat[0]
    pressure = engagement * flat - curved
    # Likewise the creep leaves no spike of shear where the surface moves by creep·x.
    free = influence(0, 1).imag @ pressure
    even, bulge = np.linalg.solve(influence(0, 0).real, np.c_[x, free]).T

    found = section(pair(Cover(h, E, nu)), 2 * a - width / 2)
    assert found.engagement == pytest.approx(engagement, rel=0.01)
    assert found.line_load == pytest.approx(pressure.sum() * width, rel=0.015)
    assert found.peak_pressure == pytest.approx(pressure.max(), rel=0.015)
    assert found.creep[0] == pytest.approx(bulge[0] / even[0], rel=0.03)


def test_two_equal_covers_mirror_one_cover_on_a_flat():
    cover = Cover(0.004, E, 0.49)
    both, one = section(pair(cover, cover), 0.008), section(pair(cover, radius=2 * R), 0.008)
    assert (both.line_load, both.engagement) == pytest.approx((one.line_load, 2 * one.engagement))
    assert both.compression == pytest.approx((one.engagement / 0.004,) * 2)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(0.2, 5), st.floats(0.1, 10), st.floats(0, 0.5), st.floats(1e-3, 0.05))
def test_a_section_scales_with_size_and_modulus(size, stiffer, nu, footprint):
    base = section(pair(Cover(0.004, E, nu)), footprint)
    scaled = section(pair(Cover(0.004 * size, E * stiffer, nu), radius=R * size), footprint * size)
    assert scaled.line_load == pytest.approx(base.line_load * size * stiffer)
    assert scaled.engagement == pytest.approx(base.engagement * size)
    assert scaled.creep == pytest.approx(base.creep, abs=1e-10)


@pytest.mark.parametrize(("h", "nu"), [(5e-5, 0.5), (0.004, 0.495), (0.004, 0.3), (0.3, 0)])
def test_the_table_rises_and_follows_the_sections_between_its_rows(h, nu):
    nip = pair(Cover(h, E, nu))
    law = LayerLaw.of(nip)
    assert np.all(np.diff([(s.engagement, s.line_load) for s in law.sections], axis=0) > 0)
    for footprint in (3.3e-4, 0.0071, 0.047):
        exact = section(nip, footprint)
        assert law.line_load(exact.engagement) == pytest.approx(exact.line_load, rel=0.003)
        assert law.footprint(exact.line_load) == pytest.approx(footprint, rel=0.003)
    assert law.line_load(-1e-3) == law.stiffness(-1e-3) == law.footprint(0) == 0


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Cover(0.004, E, 0.6), "Poisson"),
        (lambda: Roller(0.08, 0.08, 207e9), "inner diameter"),
        (lambda: PowerLaw(1e9, 0.5), "s must be"),
        (lambda: section(pair(None), 0.01), "neither roller"),
    ],
)
def test_impossible_values_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
