"""Scaling laws and inverses of the rest-roll, amplitude and durability models."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.mechanics import amplitude, core_choice, durability, free_free
from restroll.mechanics.rest_roll import ChuckCurve, Core, Paper, RestRoll, roll_mass

quick = settings(derandomize=True, deadline=None, max_examples=30)
between = st.floats
cores = st.builds(
    Core, between(0.05, 0.3), between(0.004, 0.02), between(1e9, 7e10), between(600, 2700)
)
papers = st.builds(Paper, between(1e8, 8e9), between(500, 1500))
rolls = st.builds(RestRoll, cores, papers, between(1, 5), between(0, 0.3), between(0.4, 1))


@quick
@given(rolls, between(0, 0.1), between(0.5, 2))
def test_frequency_goes_with_span_stiffness_and_mass(roll, paper, scale):
    def frequency(**changes):
        return replace(roll, **changes).natural_frequency(roll.core.outer_diameter + paper)

    def scaled(field):
        parts = {"core": roll.core, "paper": roll.paper}
        return {n: replace(p, **{field: getattr(p, field) * scale}) for n, p in parts.items()}

    width = roll.free_span * scale + 2 * roll.chuck_depth
    assert frequency(width=width) == pytest.approx(frequency() / scale**2)
    assert frequency(**scaled("modulus")) == pytest.approx(frequency() * math.sqrt(scale))
    assert frequency(**scaled("density")) == pytest.approx(frequency() / math.sqrt(scale))


@quick
@given(rolls, between(0.004, 0.09))
def test_tap_tests_of_a_modelled_roll_give_its_parameters_back(roll, paper):
    diameter = roll.core.outer_diameter + paper
    free = replace(roll, chuck_depth=0, chuck_factor=1).natural_frequency(diameter)
    clamped = roll.natural_frequency(diameter)
    factor = free_free.chuck_factor(clamped, free, roll.width, roll.chuck_depth)
    modulus = free_free.paper_modulus(free, roll.core, roll.paper.density, diameter, roll.width)
    assert (factor, modulus) == pytest.approx((roll.chuck_factor, roll.paper.modulus))


@quick
@given(cores)
def test_a_very_slender_core_gives_its_modulus_back(core):
    length, outer = 500, core.outer_diameter
    bare = RestRoll(core, Paper(1e9, 1000), length, 0, 1)
    per_length = core.density * math.pi * (outer - core.wall) * core.wall
    frequency = bare.natural_frequency(outer)
    found = free_free.core_modulus(frequency, core.inner_diameter, core.wall, length, per_length)
    assert found == pytest.approx(core.modulus, rel=1e-5)


@quick
@given(rolls, between(5, 30))
def test_no_diameter_is_unsafe_at_the_greatest_width_and_one_is_at_its_limit(roll, speed):
    bare = roll.core.outer_diameter
    slowest = core_choice.slowest_diameter(roll, bare, 1.3)
    widest = replace(roll, width=core_choice.greatest_width(roll, slowest, 0.8, speed))
    lowest = min(widest.safe_speed(d, 0.8) for d in np.geomspace(bare, 1.3, 1000))
    assert speed * (1 - 1e-9) <= lowest <= speed * 1.001


def test_a_narrow_dip_of_the_chuck_curve_is_found():
    curve = ChuckCurve(((0.02, 0.9), (0.0201, 0.4), (0.0202, 0.9)))
    roll = RestRoll(Core(0.15, 0.015, 6e9, 900), Paper(5e9, 1300), 4, 0.2, curve)
    assert core_choice.slowest_diameter(roll, 0.18, 1.3) == pytest.approx(0.2202)


@quick
@given(cores, papers, between(1, 5), between(0.4, 1.5))
def test_mass_and_greatest_diameter_are_inverses(core, paper, width, diameter):
    mass = roll_mass(core, paper, width, diameter)
    assert core_choice.greatest_diameter(core, paper, width, mass) == pytest.approx(diameter)
    assert core_choice.greatest_diameter(core, paper, width, 0.1) is None


def test_mass_of_a_roll_and_of_a_reading_below_the_core():
    core, paper = Core(0.1, 0.05, 6e9, 800), Paper(5e9, 1000)
    assert roll_mass(core, paper, 2, 1) == pytest.approx(math.pi / 2 * (0.03 * 800 + 0.96 * 1000))
    assert roll_mass(core, paper, 2, 0.19) == pytest.approx(math.pi / 2 * 0.03 * 800)


@quick
@given(between(0.001, 0.3), between(0.05, 0.85))
def test_the_amplitude_peak_and_the_inverse_of_the_rising_flank(damping, ratio):
    peak = amplitude.amplitude_ratio(amplitude.peak_frequency_ratio(damping), damping)
    assert peak == pytest.approx(1 / (2 * damping * math.sqrt(1 - damping**2)))
    gain = amplitude.amplitude_ratio(ratio, damping)
    assert amplitude.frequency_ratio_reaching(gain, damping) == pytest.approx(ratio)
    assert amplitude.frequency_ratio_reaching(peak * 1.01, damping) is None


def simulated_tests(seed, count=12):
    random = np.random.default_rng(seed)
    cycles = 10 ** random.uniform(-0.3, 2, count)
    return cycles.tolist(), (5000 * cycles**-0.12 * 10 ** random.normal(0, 0.02, count)).tolist()


def test_the_fit_and_its_limits_agree_with_numpy_and_printed_quantiles():
    cycles, weights = simulated_tests(1, 10)
    line, unscaled = np.polyfit(np.log10(cycles), np.log10(weights), 1, cov="unscaled")
    scatter = math.sqrt(np.sum((np.log10(weights) - np.polyval(line, np.log10(cycles))) ** 2) / 8)
    fit = durability.fit_durability(cycles, weights)
    assert (fit.curve.exponent, math.log10(fit.curve.one_cycle_weight)) == pytest.approx(
        tuple(line)
    )
    assert fit.log_deviation == pytest.approx(scatter)
    # At 99 %: t = 2.821 for 9 degrees of freedom and 2.896 for 8; χ² = 2.088 for 9.
    shift = -2.821 / 3 - 3.090 * math.sqrt(10 / 2.088)
    assert fit.allowed(0.001, 0.99).at(1) == pytest.approx(
        10 ** (line[1] + shift * scatter), rel=1e-4
    )
    for limits, more in ((fit.confidence_limits, 0), (fit.prediction_limits, 1)):
        margin = 2.896 * scatter * math.sqrt(unscaled[1, 1] + more)
        expected = (10 ** (line[1] - margin), 10 ** (line[1] + margin))
        assert limits(1, 0.99) == pytest.approx(expected, rel=1e-4)


def test_the_allowed_weight_keeps_its_promise_where_the_reduced_fit_does_not():
    fits = [durability.fit_durability(*simulated_tests(seed)) for seed in range(500)]
    truly_allowed = 5000 * 10 ** (-4.265 * 0.02)
    assert sum(fit.allowed(1e-5, 0.99).at(1) > truly_allowed for fit in fits) <= 5
    assert sum(fit.reduced(1e-5).at(1) > truly_allowed for fit in fits) > 200


@quick
@given(st.integers(0, 1000), between(0.1, 10))
def test_durability_scales_with_the_weights_and_falls_with_caution(seed, scale):
    cycles, weights = simulated_tests(seed)
    fit = durability.fit_durability(cycles, weights)
    heavier = durability.fit_durability(cycles, [weight * scale for weight in weights])
    assert heavier.allowed(1e-4, 0.95).at(3) == pytest.approx(fit.allowed(1e-4, 0.95).at(3) * scale)
    curves = [fit.reduced(1e-4), fit.allowed(1e-4, 0.9), fit.allowed(1e-4, 0.99)]
    allowed = [curve.at(3) for curve in (fit.curve, *curves, fit.allowed(1e-6, 0.99))]
    assert allowed == sorted(allowed, reverse=True)


@pytest.mark.parametrize(
    ("cycles", "weights", "cause"),
    [
        ([1, 2], [5, 4], "at least 3 tests"),
        ([2, 2, 2], [5, 4, 3], "equally long"),
        ([1, 2, 3], [3, 4, 5], "do not fail sooner"),
        ([1, 0.2, 3], [5, 4, 3], "test 2: cycles count from 0.5"),
    ],
)
def test_tests_that_fit_no_curve_are_refused(cycles, weights, cause):
    with pytest.raises(ValueError, match=cause):
        durability.fit_durability(cycles, weights)
