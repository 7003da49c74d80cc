"""How fast, how wide and how heavy a roll may be on a given core.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", equations 5 and 7 as
they are applied in Figures 18 and 19.
"""

import math

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.rest_roll import ChuckCurve, Core, Paper, RestRoll, ring_area, roll_mass

CENTER_WINDER_FACTOR = 0.8
"""A core bears this share of its roll weight if a center winder has wound the roll."""

_STEPS = 100


def slowest_diameter(roll: RestRoll, smallest: float, largest: float) -> float:
    """The diameter in m, between two in m, at which equation 5 gives the lowest safe speed.

    It is seldom the bare core's: the first layers of paper add more mass than stiffness.

    >>> roll = RestRoll(Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350), 4.32, 0.25, 0.85)
    >>> round(slowest_diameter(roll, 0.1821, 1.25), 3)
    0.188
    """
    require(0 < smallest <= largest < math.inf, "the full roll is smaller than the rest roll")
    points = roll.chuck_factor.points if isinstance(roll.chuck_factor, ChuckCurve) else ()
    bends = [roll.core.outer_diameter + 2 * rest_paper for rest_paper, _ in points]
    low, high, best = smallest, largest, smallest
    for _ in range(4):
        step = (high / low) ** (1 / _STEPS)
        tried = [best, *(low * step**n for n in range(_STEPS)), high]
        tried += [bend for bend in bends if low < bend < high]
        best = min(tried, key=lambda diameter: roll.safe_speed(diameter, 1))
        low, high = max(smallest, best / step), min(largest, best * step)
    return best


def greatest_width(roll: RestRoll, diameter: float, safety_factor: float, speed: float) -> float:
    """The width in m whose safe speed at `diameter` in m is `speed` in m/s.

    The safe speed goes with 1/L², so Lc = 2·Li + L · √(v_safe / v).

    >>> roll = RestRoll(Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350), 4.32, 0.25, 0.85)
    >>> round(greatest_width(roll, 0.1885, 0.8, 15), 3)
    4.285
    """
    require_positive(speed=speed)
    span = roll.free_span * math.sqrt(roll.safe_speed(diameter, safety_factor) / speed)
    return span + 2 * roll.chuck_depth


def greatest_diameter(core: Core, paper: Paper, width: float, mass: float) -> float | None:
    """The diameter in m at which a roll `width` m wide weighs `mass` kg; None if the core does.

    D² = Do² + 4 · (m − m_core) / (π · ρp · Lc)

    >>> core, paper = Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350)
    >>> round(greatest_diameter(core, paper, 4.32, 7038), 3)
    1.25
    """
    left = mass - roll_mass(core, paper, width, core.outer_diameter)
    if left <= 0:
        return None
    return math.sqrt(core.outer_diameter**2 + left / (paper.density * width * ring_area(1, 0)))
