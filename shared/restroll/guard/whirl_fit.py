"""Which natural frequency explains how the vibration has grown.

The sensor sees the whirl e·H and the run-out u added as vectors, with H = r²/(1 − r²). So the
squared amplitude is a + b·H + c·H², and for each candidate frequency a linear fit tells how well
it does. The candidates are scales of the configured frequency.

Every matrix here is far under the size at which a BLAS library would use threads.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from restroll.guard.blocks import Block

Array = np.ndarray[Any, np.dtype[np.float64]]

SCALES = np.geomspace(0.23, 1.25, 50)
SOFTEST = 0.3  # the candidates under it can only be minor resonances
SOUND = 0.92
"""Chuck and moduli that are each a few percent off leave a sound roll above this scale."""
LEAST_ECCENTRICITY_MM = 0.11  # of a soft roll; with less, any blip would pass for a resonance
DAMPING = 0.012  # the middle of Ilomäki's range; it matters only within 3 % of resonance
MODEL_ERROR_MM, MODEL_ERROR_SHARE = 0.001, 0.004  # of a block, however clean its readings
STEEP_ERROR = 0.012  # a further share for each mm: near resonance all small errors are magnified
MINOR_MM, MINOR_SCALE = 0.06, 0.56  # the most that drives a twice-per-turn resonance, and where

# Each candidate may explain the data in two ways. The figures are standard deviations.
# A usual roll, which matters while the data is too short to say more:
RUNOUT_MM, ECCENTRICITY_MM = 0.15, 1.0
# Or, at a price in χ², a roll with any steady level, and with:
UNUSUAL = 7.0
UNUSUAL_RUNOUT_MM, UNUSUAL_ECCENTRICITY_MM = 0.25, 1.5
DRIFT = 0.15  # of the eccentricity, while the diameter shrinks by a factor e
LAG_S = 1.0  # of a smoothed sensor, beyond what the blocks allow for
# Also in χ²: a roll that has been this close to resonance has shown it far more plainly.
AT_RESONANCE, AT_RESONANCE_RATIO = 10.0, 0.95
CHANGED = 12.0  # by which a level vibration has to fit worse

_STEPS = np.linspace(0, len(SCALES) - 1, 8 * len(SCALES) - 7)
_FINE = np.geomspace(SCALES[0], SCALES[-1], len(_STEPS))
_LEAST_POWER = np.where(SCALES < SOUND, LEAST_ECCENTRICITY_MM**2, 0.0)
_TOO_SOFT = np.where(SCALES < SOFTEST, 1e3, 0.0)
_THIRDS = np.full(3, 1 / 3)
_INVERSE_SQUARES = SCALES[:, None] ** -2


class Fit(NamedTuple):
    """`scale` is true over configured frequency."""

    scale: float
    uncertainty: float
    """One standard deviation."""
    lowest: float
    """Two standard deviations down, where the belief may have a long tail."""
    eccentricity_mm: float
    least: float
    """The best candidate's χ² against the noise that was expected."""
    doubt: float
    """How much worse the best candidate fits than noise can account for."""
    has_changed: bool
    """Whether the vibration is anything but level. Its size alone proves nothing."""
    minor: float
    """By how much in χ² a resonance too weak for an unbalance fits better."""
    misfit: Array
    """χ² above the least, on a fine grid of scales."""

    def evidence_below(self, scale: float) -> float:
        """By how much, in χ², everything from `scale` upwards fits worse than the best."""
        return float(self.misfit[_FINE.searchsorted(scale) :].min())

    def evidence_above(self, scale: float) -> float:
        """The same for everything under `scale`."""
        return float(self.misfit[: _FINE.searchsorted(scale)].min())


def fit_whirl(blocks: Sequence[Block], doubt: float = 1.0, *, has_step: bool = False) -> Fit:
    """How well each candidate explains the blocks, whose noise was last found to be `doubt` times
    their variance. With `has_step`, the blocks from before a sudden change keep their own scale.
    """
    table = np.fromiter(chain.from_iterable(blocks), np.float64).reshape(len(blocks), -1)
    ratio, target, variance, _, diameter, growth, fixed = table.T
    square = ratio * ratio * _INVERSE_SQUARES
    if has_step:
        square = np.where(fixed > 0, (ratio / np.maximum(fixed, 0.01)) ** 2, square)
    rest = 1 - square
    inverse = 1 / (rest * rest + 4 * DAMPING**2 * square)
    noise = variance + (MODEL_ERROR_MM + MODEL_ERROR_SHARE * np.sqrt(target)) ** 2
    noise += (STEEP_ERROR * target) ** 2
    # Weighted by its own level alone, a block that happens to read low would count for more.
    level = np.convolve(np.concatenate((target[:1], target, target[-1:])), _THIRDS, "valid")
    weight = 0.5 / np.sqrt(doubt * noise * (level + noise))
    design = np.empty((len(SCALES), 5, len(blocks)))
    magnified = square * inverse * weight
    design[:, 0], design[:, 1], design[:, 2] = weight, magnified * rest, magnified * square

    loudest = int(target.argmax())
    amplitude = blocks[loudest].amplitude + RUNOUT_MM
    whirl = amplitude / (square[:, loudest] * np.sqrt(inverse[:, loudest]))
    priors = np.empty((len(SCALES), 3))
    priors[:] = (2 * RUNOUT_MM**2) ** -2, 0, (2 * ECCENTRICITY_MM**2) ** -2
    priors[:, 1] = (2 * RUNOUT_MM * np.minimum(whirl, 2 * ECCENTRICITY_MM)) ** -2
    target = target * weight
    usual = _solve(design[:, :3], target, priors)

    slope = usual.terms[:, 1:2] * design[:, 1] + 2 * usual.terms[:, 2:3] * design[:, 2]
    design[:, 3] = slope * (np.log(diameter / diameter[-1]) * DRIFT)
    design[:, 4] = slope * rest * inverse * (growth * (2 * LAG_S))
    slowest = min(blocks)
    runout = max(UNUSUAL_RUNOUT_MM, slowest.amplitude if slowest.ratio < SOFTEST else 0.0)
    cross, power = 2 * runout * UNUSUAL_ECCENTRICITY_MM, 2 * UNUSUAL_ECCENTRICITY_MM**2
    unusual = _solve(design, target, np.array([1e-4, cross**-2, power**-2, 1.0, 1.0]))
    flat = float(target @ target - (target @ weight) ** 2 / (weight @ weight))
    highest = float((ratio[fixed == 0] if has_step else ratio).max())
    return _summarise(usual, unusual, flat, highest, doubt)


class _Solution(NamedTuple):
    """A row for each candidate."""

    misfit: Array
    lacking: Array
    """The part of the misfit that comes from too small an eccentricity."""
    terms: Array
    residuals: Array


def _solve(design: Array, target: Array, priors: Array) -> _Solution:
    """Least squares for every candidate at once. `priors` are one over each term's variance."""
    normal = design @ design.transpose(0, 2, 1)
    diagonal = normal.reshape(len(SCALES), -1)[:, :: design.shape[1] + 1]
    diagonal += priors + 1e-11 * diagonal  # keeps a fit without any growth solvable
    covariance = np.asarray(np.linalg.inv(normal), dtype=np.float64)
    terms = (covariance @ (design @ target)[:, :, None])[:, :, 0]
    residuals = (terms[:, None, :] @ design)[:, 0] - target
    misfit = np.einsum("ij,ij->i", residuals, residuals)
    negative = _negative_square(terms, covariance)
    lacking = np.maximum(_LEAST_POWER - terms[:, 2], 0) ** 2 / np.abs(covariance[:, 2, 2])
    lacking = np.maximum(lacking - negative, 0) + _TOO_SOFT
    misfit += np.einsum("ij,ij->i", terms, terms * priors) + negative + lacking
    return _Solution(misfit, lacking, terms, residuals)


def _summarise(
    usual: _Solution, unusual: _Solution, flat: float, highest_ratio: float, expected: float
) -> Fit:
    free = unusual.misfit - unusual.lacking
    best, freest = unusual.misfit.argmin(), free.argmin()
    residuals = unusual.residuals[best]
    doubt = _overconfidence(residuals * math.sqrt(expected))
    excess = doubt / expected
    has_changed = flat - float(residuals @ residuals) > CHANGED * excess
    minor = 0.0
    if SCALES[freest] < MINOR_SCALE and 0 < unusual.terms[freest, 2] < MINOR_MM**2:
        own = _overconfidence(unusual.residuals[freest] * math.sqrt(expected)) / expected
        minor = float(unusual.misfit[best] - free[freest]) / own
    as_usual, as_unusual = _refined(usual.misfit / excess), _refined(unusual.misfit / excess)
    misfit = np.minimum(as_usual, as_unusual + UNUSUAL)
    misfit[: _FINE.searchsorted(highest_ratio / AT_RESONANCE_RATIO)] += AT_RESONANCE
    at = misfit.argmin()
    terms = (usual if as_usual[at] < as_unusual[at] + UNUSUAL else unusual).terms
    eccentricity = math.sqrt(max(float(np.interp(_FINE[at], SCALES, terms[:, 2])), 0.0))
    least = float(misfit[at])
    misfit -= least
    belief = np.exp(np.maximum(misfit * -0.5, -50)).cumsum()
    shares = [belief[-1] * share for share in (0.025, 0.16, 0.5, 0.84)]
    lowest, low, middle, high = np.interp(shares, belief, _FINE).tolist()
    uncertainty = max((high - low) / 2, 0.005 * middle)
    return Fit(
        middle, uncertainty, lowest, eccentricity, least * excess, doubt, has_changed, minor, misfit
    )


def _negative_square(terms: Array, covariance: Array) -> Array:
    """What it would cost in χ² to have no negative squared amplitude for any H."""
    a, b, c = terms[:, 0], terms[:, 1], terms[:, 2]
    powers = np.ones((len(SCALES), 3))
    powers[:, 1] = at = np.minimum(np.maximum(b / np.maximum(c, 1e-9) * -0.5, -30), 30)
    powers[:, 2] = at * at
    lowest = np.minimum(a + (b + c * at) * at, 0)
    variance = np.einsum("ni,nij,nj->n", powers, covariance[:, :3, :3], powers)
    cost: Array = lowest * lowest / (np.abs(variance) + 1e-30)
    return cost


def _overconfidence(residuals: Array) -> float:
    """Residuals that are large, or that run in streaks, are worth less than their number."""
    total, count = float(residuals @ residuals) + 1e-9, len(residuals)
    streak = float(residuals[1:] @ residuals[:-1]) / total - 0.5 / math.sqrt(count)
    streak = min(max(streak, 0.0), 0.85)
    size = (total + 3) / count  # the three terms' freedom is made up for at the expected size
    return max(size * (1 + streak) / (1 - streak), 0.8)


def _refined(misfit: Array) -> Array:
    """On the fine grid. Near its least the misfit is a parabola, which may be very narrow."""
    fine: Array = np.interp(_FINE, SCALES, misfit)
    at = int(misfit.argmin())
    if 0 < at < len(SCALES) - 1:
        before, here, after = misfit[at - 1 : at + 2].tolist()
        steps = _STEPS[:17] - 1
        slope, bend = (after - before) / 2, (after + before) / 2 - here
        # It tells where the least lies, but its depth would be made up if it is lopsided.
        parabola = (slope + bend * steps) * steps
        fine[8 * at - 8 : 8 * at + 9] = parabola + (here - parabola.min())
    return fine
