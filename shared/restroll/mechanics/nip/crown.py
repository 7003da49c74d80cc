"""Shapes that even the load of a nip. Each is a radius difference of the pair, in m.

Source: Cole and Schneider, equation 26 and the discussion of Figures 9 to 12.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from restroll.errors import InputError
from restroll.mechanics.checks import require
from restroll.mechanics.nip.load_law import LoadLaw
from restroll.mechanics.nip.nonlinear import solve
from restroll.mechanics.nip.profiles import CYLINDERS, Shape
from restroll.mechanics.nip.rollers import Floats, Nip

_MOST_STEPS = 40


def footprint_crown(nip: Nip, end_footprint: float, center_footprint: float) -> float:
    """Δδ = (b_e² − b_c²)/8 · (r₁ + r₂)/(r₁·r₂), from footprints in m (equation 26).

    The footprints are those of aligned cylinders. It takes them as pure geometry, and so gives
    too much crown for rubber, which bulges into the nip.

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> nip = Nip((Roller(0.1, 0, 207e9),) * 2, 1.0, 0.05, 1000)
    >>> round(footprint_crown(nip, 0.010, 0.008), 9)
    0.00018
    """
    require(end_footprint >= 0 and center_footprint >= 0, "a footprint cannot be negative")
    return (end_footprint**2 - center_footprint**2) / (8 * nip.contact_radius)


def uniform_load_profile(nip: Nip, positions: ArrayLike) -> Floats:
    """The pair's radius above its ends that makes the load uniform, at positions in m.

    It is the shells' bending under the mean line load q, the fourth-order profile of the
    discussion of Figure 11. No load law enters it. With L the face length:

        Δr(z) = q·z·(L − z)·(L² + z·(L − z) + 6·B·L) / 24EI

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> nip = Nip((Roller(0.080, 0.054, 207e9),) * 2, 0.7588, 0.0603, 1508)
    >>> (uniform_load_profile(nip, [0, 0.1897, 0.3794]) * 1e3).round(4).tolist()
    [0.0, 0.1039, 0.1437]
    """
    z, length = np.asarray(positions, dtype=float), nip.face_length
    arch = z * (length - z)
    bending = arch * (length**2 + arch + 6 * nip.journal_length * length)
    return np.asarray(nip.mean_line_load * bending / (24 * nip.bending_stiffness))


def best_crown(nip: Nip, law: LoadLaw, shape: Shape = CYLINDERS) -> float:
    """The parabolic crown to add to `shape` for equal end and center loads (Figure 10).

    Where the two ends differ, it makes their mean engagement equal to the center's.

    >>> from restroll.mechanics.nip.load_law import PowerLaw
    >>> from restroll.mechanics.nip.rollers import Roller
    >>> nip = Nip((Roller(0.080, 0.054, 207e9),) * 2, 0.7588, 0.0603, 1508)
    >>> round(best_crown(nip, PowerLaw(r=1e9, s=1.5)) * 1e3, 4)
    0.1434
    """

    def excess(crown: float) -> float:
        loading = solve(nip, law, replace(shape, crown=shape.crown + crown))
        ends, center = loading.ends_and_center(loading.engagement)
        return ends - center

    # The shells bend least with all the load at the ends, and most with all of it at the center.
    length = nip.face_length
    left, middle, right = shape.gap(nip, np.array([0, length / 2, length])).tolist()
    scale = nip.end_load * length**2 / (24 * nip.bending_stiffness)
    low = 3 * nip.journal_length * scale - float((left + right) / 2 - middle)
    high = low + length * scale
    tolerance = 1e-6 * (high - low) + 1e-12 * abs(low)

    # False position, with the Illinois halving of a bound that stays.
    kept, at_kept, crown, at_crown = low, excess(low), high, excess(high)
    for _ in range(_MOST_STEPS):
        if abs(crown - kept) <= tolerance or at_crown in (0, at_kept):
            return crown
        guess = crown - at_crown * (crown - kept) / (at_crown - at_kept)
        at_guess = excess(guess)
        kept, at_kept = (crown, at_crown) if at_guess * at_crown < 0 else (kept, at_kept / 2)
        crown, at_crown = guess, at_guess
    raise InputError("the search for the best crown did not converge; check the units")


def crown_speed_difference(crown: float, radius: float) -> float:
    """Δv/v = Δr/r: how much faster the center of a roller runs than its ends (Figure 12).

    `crown` is the radius difference of this one roller; both are in m.

    >>> round(crown_speed_difference(0.0001, 0.05), 6)
    0.002
    """
    require(radius > 0, "the radius must be above zero")
    return crown / radius
