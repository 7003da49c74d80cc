"""A seeded subset of the closed-loop benchmark. All of its data is simulated."""

import pytest

from tests.benchmarks.closed_loop import faults, missed_criteria, run

MENDED = ["1hz", "gaps", "spikes", "smoothed", "twice-per-turn", "drift", "core-76", "stop"]


def test_the_criteria_hold():
    assert missed_criteria(run(12)) == []


@pytest.mark.parametrize("variant", MENDED)
def test_rolls_stay_safe_and_quiet_in_a_world_that_the_estimator_does_not_assume(variant):
    for result in run(2, variant=variant):
        assert set(faults(result)) <= ({"near_resonance"} if result.roll.faulty else set())


@pytest.mark.parametrize("contestant", ["threshold-5", "model-alone"])
def test_the_baselines_run_into_resonance(contestant):
    assert missed_criteria(run(4, contestant=contestant))[0].startswith("safety")
