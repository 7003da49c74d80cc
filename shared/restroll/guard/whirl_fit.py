"""Which natural frequency explains how the vibration has grown.

The sensor sees the whirl e·H and the run-out added as vectors, with H = r²/(1 − r²). So the
squared amplitude is a + b·H + c·H², and for each candidate frequency a linear fit tells how well
it does. The candidates are scales of the configured frequency.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, np.dtype[np.float64]]

SCALES = np.geomspace(0.3, 1.3, 60)
DAMPING = 0.012  # the middle of Ilomäki's range; it matters only within 3 % of resonance
HALF_SPEED_DAMPING = 0.05

# What a block's amplitude is expected to be off by, before the residuals have had their say.
NOISE_MM, NOISE_SHARE, NOISE_FLOOR_SAMPLES = 0.02, 0.03, 25
LEAST_NOISE = 0.5  # times that, however clean the data

# Things that the sensor may see besides. Each is fitted within a standard deviation of:
DRIFT = 0.25  # of the eccentricity, while the diameter shrinks by a factor e
LAG_S = 1.0  # of a smoothed sensor
TWICE_PER_TURN_MM = 0.05  # a component that resonates at half the speed

_FINE = np.geomspace(SCALES[0], SCALES[-1], 600)


class Fit(NamedTuple):
    """`scale` and its bounds are true over configured frequency."""

    scale: float
    uncertainty: float
    """One standard deviation."""
    cautious: float
    """What a limit should go by."""
    eccentricity_mm: float
    misfit: Array
    """χ² of each of SCALES above that of the best."""

    def evidence_against(self, low: float = 0.0, high: float = np.inf) -> float:
        """By how much the best scale between the bounds fits worse than the best of all."""
        inside = self.misfit[(low <= SCALES) & (high >= SCALES)]
        return float(min(inside.min(), *np.interp([low, high], SCALES, self.misfit)))


def fit_whirl(blocks: Sequence[Sequence[float]]) -> Fit:
    """Fit blocks of (ratio, amplitude, samples, diameter, growth of ln ratio per second, scale).

    A block with a scale above zero is from before a sudden change, and keeps that scale.
    """
    ratio, amplitude, count, diameter, growth, fixed = np.array(blocks).T
    square = (ratio / np.where(fixed > 0, fixed, SCALES[:, None])) ** 2
    rest = 1 - square
    inverse = 1 / (rest * rest + 4 * DAMPING**2 * square)
    in_phase, power = square * rest * inverse, square * square * inverse

    noise = (NOISE_MM + NOISE_SHARE * amplitude) * np.sqrt(1 / count + 1 / NOISE_FLOOR_SAMPLES)
    weight = 1 / (2 * noise * np.hypot(amplitude, NOISE_MM + noise))
    columns = np.empty((len(SCALES), 6, len(ratio)))
    columns[:, 0], columns[:, 1], columns[:, 2] = 1, in_phase, power

    # A first fit of the plain model gives the slopes that the further terms need.
    terms, _, residuals = _solve(columns[:, :3], amplitude**2, weight, np.zeros(3))
    best = residuals[np.argmin((residuals**2).sum(1))]
    spread = max(1.5 * float(np.median(np.abs(best))), LEAST_NOISE)
    weight = weight / (spread * np.maximum(np.abs(best) / (3 * spread), 1))
    slope = terms[:, 1:2] * in_phase + 2 * terms[:, 2:3] * power
    columns[:, 3] = slope * np.log(diameter / diameter[-1]) * DRIFT
    columns[:, 4] = slope * 2 * rest * inverse * growth * LAG_S
    twice = (1 - 4 * square) ** 2 + 16 * HALF_SPEED_DAMPING**2 * square
    columns[:, 5] = TWICE_PER_TURN_MM**2 / twice
    priors = np.array([0.0, 0, 0, 1, 1, 1])
    terms, covariance, residuals = _solve(columns, amplitude**2, weight, priors)

    misfit = (residuals**2).sum(1) + (terms[:, 3:] ** 2).sum(1) + _unphysical(terms, covariance)
    at = int(np.argmin(misfit))
    misfit = (misfit - misfit[at]) / _overconfidence(residuals[at])
    return _summarise(misfit, float(np.sqrt(max(terms[at, 2], 0))))


def _solve(
    columns: Array, target: Array, weight: Array, priors: Array
) -> tuple[Array, Array, Array]:
    """Weighted least squares for every candidate at once: terms, covariance, residuals."""
    design, target = columns * weight, target * weight
    normal = design @ design.transpose(0, 2, 1)
    diagonal = np.arange(len(priors))
    normal[:, diagonal, diagonal] *= 1 + 1e-10  # keeps a fit without any growth solvable
    normal[:, diagonal, diagonal] += priors + 1e-9
    covariance = np.asarray(np.linalg.inv(normal), dtype=np.float64)
    terms = (covariance @ (design @ target)[:, :, None])[:, :, 0]
    return terms, covariance, (terms[:, None, :] @ design)[:, 0] - target


def _unphysical(terms: Array, covariance: Array) -> Array:
    """What it would cost in χ² to keep the squared amplitude from going negative for any H."""
    a, b, c = terms[:, 0], terms[:, 1], terms[:, 2]
    lowest_at = np.clip(-b / (2 * np.maximum(c, 1e-9)), -3, 3)
    powers = lowest_at[:, None] ** np.arange(3)
    lowest = a + b * lowest_at + c * lowest_at**2
    variance = np.einsum("ni,nij,nj->n", powers, covariance[:, :3, :3], powers)
    cost: Array = np.maximum(
        np.minimum(lowest, 0) ** 2 / np.abs(variance),
        np.minimum(c, 0) ** 2 / np.abs(covariance[:, 2, 2]),
    )
    return cost


def _overconfidence(residuals: Array) -> float:
    """Residuals that are large, or that run in streaks, are worth less than their number."""
    total = float(residuals @ residuals) + 1e-9
    freedom = max(len(residuals) - 4, 1)
    streak = min(max(float(residuals[1:] @ residuals[:-1]) / total, 0.0), 0.9)
    size = total / freedom
    return max(size * (1 + streak) / (1 - streak), 0.5) * (1 + 8 / freedom)


def _summarise(misfit: Array, eccentricity_mm: float) -> Fit:
    # Near its least the misfit is a parabola that may be narrower than the grid of candidates.
    at = min(max(int(np.argmin(misfit)), 1), len(SCALES) - 2)
    before, here, after = misfit[at - 1 : at + 2]
    steps = np.linspace(0, len(SCALES) - 1, len(_FINE)) - at
    parabola = here + (after - before) / 2 * steps + (after + before - 2 * here) / 2 * steps**2
    fine = np.where(np.abs(steps) <= 1, parabola, np.interp(_FINE, SCALES, misfit))
    belief = np.cumsum(np.exp((fine.min() - fine) / 2))
    lowest, low, middle, high = np.interp([0.02, 0.16, 0.5, 0.84], belief / belief[-1], _FINE)
    uncertainty = max((high - low) / 2, 0.005 * middle)
    cautious = min(middle - uncertainty, max(1.1 * lowest, 0.85 * middle))
    return Fit(float(middle), float(uncertainty), float(cautious), eccentricity_mm, misfit)
