"""The yardstick for run time: a press that knows the truth. It shares nothing with the guard."""

import math

from tests.benchmarks.closed_loop.job import Job

SHARE_OF_RESONANCE = 0.8
STEP_S = 0.25


def ideal_run_s(roll, variant, truth):
    """Seconds to the splice at the lesser of the operator's speed and 0.8 of true resonance."""
    job = Job(roll, variant, truth)
    job.control.set_limit(math.inf)  # without any limit the drive would never speed up
    left, time, web = job.web, 0.0, 0.0
    while True:
        midway = truth.first.diameter_with(max(left - web / 2, 0.0))
        resonance = math.pi * midway * truth.natural_frequency(midway)
        web = min(job.advance(STEP_S), SHARE_OF_RESONANCE * resonance * STEP_S)
        if web >= left:
            return time + STEP_S * left / web
        left, time = left - web, time + STEP_S
