"""Many rolls, in this process or in several."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.benchmarks.closed_loop.loop import run_roll
from tests.benchmarks.closed_loop.rolls import draw_roll


def run(
    rolls=200,
    seed=1,
    variant="standard",
    contestant="restroll",
    *,
    start_mm=None,
    processes=1,
    progress=iter,
):
    """A Result for each roll, in order. `progress` wraps the results as they come."""
    drawn = [draw_roll(seed, index) for index in range(rolls)]
    work = partial(run_roll, variant=variant, contestant=contestant, start_mm=start_mm)
    if processes == 1:
        return list(progress(map(work, drawn)))
    with ProcessPoolExecutor(processes) as pool:
        return list(progress(pool.map(work, drawn)))
