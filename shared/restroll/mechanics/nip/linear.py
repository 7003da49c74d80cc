"""A nip whose cover has a constant stiffness (Cole and Schneider, equations 1 to 5)."""

import cmath

import numpy as np
from numpy.typing import ArrayLike

from restroll.mechanics.checks import require_positive
from restroll.mechanics.nip.rollers import Floats, Nip


def linear_engagement(nip: Nip, stiffness: float, positions: ArrayLike) -> Floats:
    """δ(z) in m for aligned cylinders, from δ⁗ + k·δ/EI = 0. The line load is k·δ.

    `stiffness` is k in N/m² and `positions` are in m. Equation 4 is written as two waves that
    fade from the ends, which meets the conditions at the center and cannot overflow:

        δ = Re g·(e^(−λz) + e^(−λ(2w − z))),   λ = (1 + i)·η,   η = (k/4EI)^¼

    g follows from δ″ = FB/EI and δ‴ = F/EI at z = 0 (equation 3). A negative δ means that the
    foundation pulls, where a real nip gaps.

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> nip = Nip((Roller(0.080, 0.054, 207e9),) * 2, 0.7588, 0.0603, 1508)
    >>> (linear_engagement(nip, 2e7, [0, 0.3794]) * 1e3).round(3).tolist()
    [0.285, 0.152]
    """
    require_positive(stiffness=stiffness)
    wave = (1 + 1j) * (stiffness / (4 * nip.bending_stiffness)) ** 0.25
    far_end = cmath.exp(-wave * nip.face_length)
    moment, shear = wave**2 * (1 + far_end), wave**3 * (far_end - 1)
    real, imaginary = np.linalg.solve(
        [[moment.real, -moment.imag], [shear.real, -shear.imag]], [nip.journal_length, 1.0]
    )
    amplitude = complex(real, imaginary) * nip.end_load / nip.bending_stiffness
    z = np.asarray(positions, dtype=float)
    return np.asarray((amplitude * (np.exp(-wave * z) + np.exp(wave * (z - nip.face_length)))).real)
