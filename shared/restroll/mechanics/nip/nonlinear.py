"""The load along a nip with any load law and any shape, gaps included.

Source: Cole and Schneider, equations 6 to 19. They raise the load in steps over half the face.
Newton's method at the full load reaches the same equilibrium with no error from the steps, and
the whole face is solved, so a profile need not be symmetric.
"""

from dataclasses import dataclass

import numpy as np

from restroll.errors import InputError
from restroll.mechanics.nip._beam import deflect
from restroll.mechanics.nip.load_law import LoadLaw
from restroll.mechanics.nip.profiles import CYLINDERS, Shape
from restroll.mechanics.nip.rollers import Floats, Nip

_SECTIONS = 400
_TOLERANCE = 1e-8
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Loading:
    """The loaded nip at stations along the face, in m and N/m."""

    positions: Floats
    deflection: Floats
    """δ: how far the two axes have approached."""
    engagement: Floats
    """δ − δ₀: how far the covers are compressed; where negative, the width of the gap."""
    line_load: Floats

    def __post_init__(self) -> None:
        for values in vars(self).values():
            values.setflags(write=False)

    def ends_and_center(self, values: Floats) -> tuple[float, float]:
        """Of a value per station: the mean of the two ends, and the center."""
        center = np.interp(self.positions[-1] / 2, self.positions, values)
        return float(values[0] + values[-1]) / 2, float(center)

    @property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        """From where to where the rollers do not touch, in m."""
        z, depth = self.positions, self.engagement
        apart = depth <= 0
        i = np.flatnonzero(apart[:-1] != apart[1:])
        crossings = z[i] + (z[i + 1] - z[i]) * depth[i] / (depth[i] - depth[i + 1])
        edges = np.r_[z[:1][apart[:1]], crossings, z[-1:][apart[-1:]]].tolist()
        return tuple(zip(edges[::2], edges[1::2], strict=True))


def solve(nip: Nip, law: LoadLaw, shape: Shape = CYLINDERS) -> Loading:
    """Solve EI·δ⁗ + q(δ − δ₀) = 0 (equations 1, 16 and 19) with the end loads of equation 3.

    Raises InputError if the loads do not come into balance.

    >>> from restroll.mechanics.nip.load_law import PowerLaw
    >>> from restroll.mechanics.nip.rollers import Roller
    >>> nip = Nip((Roller(0.080, 0.054, 207e9),) * 2, 0.7588, 0.0603, 1508)
    >>> loading = solve(nip, PowerLaw(r=1e9, s=1.5))
    >>> [round(load) for load in loading.ends_and_center(loading.line_load)]
    [6122, 2900]
    """
    positions = _stations(nip, shape)
    widths = np.convolve(np.diff(positions), [0.5, 0.5])
    gap = shape.gap(nip, positions)
    end_forces = np.zeros_like(positions)
    end_forces[[0, -1]] = nip.end_load
    end_moment = nip.end_load * nip.journal_length
    mean_engagement = float(law.engagement(nip.mean_line_load))
    typical = nip.mean_line_load / mean_engagement

    def linearized(engagement: Floats, load: Floats, stiffness: Floats) -> tuple[Floats, Floats]:
        """The engagement, and the load that the shells carry, with a straight law per station."""
        forces = end_forces + widths * (stiffness * (engagement + gap) - load)
        found = deflect(positions, nip.bending_stiffness, widths * stiffness, forces, end_moment)
        return found - gap, load + stiffness * (found - gap - engagement)

    zeros = np.zeros_like(positions)
    engagement, carried = linearized(zeros, zeros, zeros + typical)
    for _ in range(_MOST_STEPS):
        load = law.line_load(engagement)
        if np.sum(widths * np.abs(load - carried)) <= _TOLERANCE * nip.end_load:
            return Loading(positions, engagement + gap, engagement, load)
        # A trace of stiffness across the gaps keeps a roller that touches at one spot from
        # tipping. It steers the steps only: the balance above is that of the true law.
        trace = 1e-6 * nip.mean_line_load / (mean_engagement + np.abs(engagement))
        target, needed = linearized(engagement, load, np.maximum(law.stiffness(engagement), trace))
        step, change = target - engagement, needed - carried
        share = _least_energy(law, widths, engagement, step, carried, change)
        engagement, carried = engagement + share * step, carried + share * change
    raise InputError(
        "the nip's loads did not converge to a balance; check the units of the load, the moduli "
        "and the shape"
    )


def _stations(nip: Nip, shape: Shape) -> Floats:
    """Closer towards the ends, where the load changes fastest, and at each measured point."""
    spread = (1 - np.cos(np.linspace(0, np.pi, _SECTIONS + 1))) / 2 * nip.face_length
    measured = [position for profile in shape.measured for position in profile.positions]
    inside = {position for position in measured if 0 < position < nip.face_length}
    return np.array(sorted(inside.union(spread.tolist())))


def _least_energy(
    law: LoadLaw, widths: Floats, engagement: Floats, step: Floats, carried: Floats, change: Floats
) -> float:
    """The share of a Newton step to take. The energy is convex, so its slope brackets the least."""

    def slope(share: float) -> float:
        unbalanced = law.line_load(engagement + share * step) - carried - share * change
        return float(np.sum(widths * step * unbalanced))

    enough = abs(slope(0)) / 10
    if slope(1) <= enough:
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(50):
        share = (low + high) / 2
        if abs(found := slope(share)) <= enough:
            break
        low, high = (share, high) if found < 0 else (low, share)
    return share
