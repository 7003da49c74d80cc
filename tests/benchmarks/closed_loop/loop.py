"""One simulated roll from its start to the splice, with the press obeying a contestant."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from restroll.messages import AlarmKind
from tests.benchmarks.closed_loop.contestants import CONTESTANTS
from tests.benchmarks.closed_loop.ideal import ideal_run_s
from tests.benchmarks.closed_loop.instruments import Instruments
from tests.benchmarks.closed_loop.job import Job
from tests.benchmarks.closed_loop.rolls import Roll
from tests.benchmarks.closed_loop.truth import Truth
from tests.benchmarks.closed_loop.variants import VARIANTS

SLOWEST_STEP_HZ = 10  # peaks between slow samples count too
GIVE_UP_AFTER = 5  # ideal run times: a limit stuck near zero must not hang the benchmark


class Moment(NamedTuple):
    time_s: float
    diameter_mm: float
    speed_m_s: float
    limit_m_s: float
    ratio: float
    amplitude_mm: float
    true_hz: float
    estimated_hz: float | None
    alarms: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """Amplitudes and ratios are the true ones, not the measured."""

    roll: Roll
    variant: str
    contestant: str
    peak_mm: float
    peak_ratio: float
    alarms: frozenset[AlarmKind]
    chuck_soft_ratio: float | None
    """When ``chuck_soft`` was first raised."""
    frequency_error: float | None
    """The last estimate before the splice over the truth then, less 1."""
    run_time_ratio: float
    finished: bool
    trace: tuple[Moment, ...]


def run_roll(roll, variant="standard", contestant="restroll", *, start_mm=None, trace=False):
    """`start_mm` overrides the roll's and the variant's; `trace` keeps a Moment for each second."""
    world = VARIANTS[variant]
    plant = world.plant
    roll = replace(
        roll,
        start_mm=start_mm or world.start_mm or roll.start_mm * plant.diameter_scale,
        wanted_m_s=roll.wanted_m_s * plant.speed_scale,
    )
    truth = Truth(roll, world)
    job, player = Job(roll, world, truth), CONTESTANTS[contestant](plant.config)
    instruments = Instruments(roll, world, job.nominal_s)
    ideal_s = ideal_run_s(roll, world, truth)
    step_hz = max(world.rate_hz, SLOWEST_STEP_HZ)
    left, peak_mm, peak_ratio, moments = job.web, 0.0, 0.0, []
    soft_ratio = error = estimate = None
    for step in range(math.ceil(GIVE_UP_AFTER * ideal_s * step_hz)):
        time, speed, diameter = step / step_hz, job.control.speed, truth.first.diameter_with(left)
        rotation, frequency = speed / (math.pi * diameter), truth.natural_frequency(diameter)
        ratio = rotation / frequency
        amplitude_mm = truth.amplitude(diameter, ratio) * 1e3
        peak_mm, peak_ratio = max(peak_mm, amplitude_mm), max(peak_ratio, ratio)
        if step % (step_hz // world.rate_hz) == 0:
            sample = instruments.read(time, diameter * 1e3, rotation * 60, amplitude_mm)
            player.observe(sample, time)
            job.control.set_limit(player.limit)
            if (estimate := player.frequency) is not None:
                error = estimate / frequency - 1
            if soft_ratio is None and AlarmKind.CHUCK_SOFT in player.raised:
                soft_ratio = ratio
        if trace and step % step_hz == 0:
            state = (diameter * 1e3, speed, player.limit, ratio, amplitude_mm, frequency, estimate)
            moments.append(Moment(time, *state, " ".join(sorted(player.active))))
        web = job.advance(1 / step_hz)
        if finished := web >= left:
            time += left / web / step_hz
            break
        left -= web
    return Result(
        roll=roll,
        variant=variant,
        contestant=contestant,
        peak_mm=peak_mm,
        peak_ratio=peak_ratio,
        alarms=frozenset(player.raised),
        chuck_soft_ratio=soft_ratio,
        frequency_error=error,
        run_time_ratio=time / ideal_s,
        finished=finished,
        trace=tuple(moments),
    )
