"""A quadrature for ∫ f(s)·Jₘ(s)·Jₙ(s) ds over all s > 0, for a smooth f and Bessel functions J.

It needs numpy alone: importing scipy takes longer than solving a nip.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from restroll.mechanics.nip.rollers import Floats

TERMS = 12
_PERIODS = 96
# Here the oscillating part of Jₘ·Jₙ leaves no integral from the cut-off to infinity.
_CUT_OFF = (_PERIODS + 0.25) * math.pi


class Spectrum(NamedTuple):
    """Nodes, weights, and a row of values for each of J₀, J₂, … and J₁, J₃, …"""

    nodes: Floats
    weights: Floats
    even: Floats
    odd: Floats

    def integrate(self, factor: Floats, rows: Floats, columns: Floats) -> Floats:
        """The matrix of ∫ factor · row · column ds."""
        # einsum stays on one thread; BLAS would wake its pool and stall on a busy machine.
        return np.asarray(np.einsum("ms,ns->mn", rows * (factor * self.weights), columns))


@cache
def spectrum() -> Spectrum:
    """The quadrature, worked out once."""
    orders = np.arange(2 * TERMS)[:, None]
    near_zero = np.geomspace(1e-7, 1, 15)
    nodes, weights = _panels(np.r_[0, near_zero, np.linspace(1, _CUT_OFF, _PERIODS + 1)[1:]])

    # Bessel's integral; the midpoint rule is exact to rounding for a periodic integrand.
    angles = (np.arange(128) + 0.5) * math.pi / 256
    phase = np.outer(nodes, np.sin(angles))
    even = np.einsum("na,sa->ns", np.cos(orders[::2] * angles), np.cos(phase)) / len(angles)
    odd = np.einsum("na,sa->ns", np.sin(orders[1::2] * angles), np.sin(phase)) / len(angles)

    # Beyond the cut-off only the mean of Jₘ·Jₙ counts: cos(φₘ − φₙ)/(πs), a sum of two products.
    inverse, inverse_weights = _panels(np.r_[0, np.geomspace(1e-4, 1, 9)])
    far, far_weights = _CUT_OFF / inverse, _CUT_OFF * inverse_weights / inverse**2
    lag = orders * math.pi / 2 - (4 * orders**2 - 1) / (8 * far)
    tail = np.hstack([np.cos(lag), np.sin(lag)]) / np.sqrt(math.pi * np.r_[far, far])
    return Spectrum(
        np.r_[nodes, far, far],
        np.r_[weights, far_weights, far_weights],
        np.hstack([even, tail[::2]]),
        np.hstack([odd, tail[1::2]]),
    )


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    nodes, weights = leggauss(7)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
