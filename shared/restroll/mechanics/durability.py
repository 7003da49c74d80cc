"""The roll weight that a core bears for a number of winding-unwinding cycles.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", equations 16 to 32.
Weights are masses in kg, and logarithms are to base 10.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from restroll.mechanics.checks import require, require_positive

FEWEST_CYCLES = 0.5
"""A core that breaks while it is first wound has lasted half a cycle."""

GREATEST_CHUCK_GAIN = 2.0
"""The source speaks of doubling the chuck's length, and of no more."""


def reduction_factor(failure_probability: float) -> float:
    """λ, the standard normal quantile of a failure probability (equation 27).

    >>> round(reduction_factor(0.001), 3)
    -3.09
    """
    require(0 < failure_probability <= 0.5, "a failure probability is above 0 and at most 0.5")
    return statistics.NormalDist().inv_cdf(failure_probability)


def safety_factor(failure_probability: float, relative_deviation: float) -> float | None:
    """S_F = 1 / (1 + λ·S_rel) (equation 30); None where the scatter leaves no safe load.

    >>> round(safety_factor(0.001, 0.10), 3)
    1.447
    """
    require(0 <= relative_deviation < math.inf, "a standard deviation cannot be negative")
    remaining = 1 + reduction_factor(failure_probability) * relative_deviation
    return 1 / remaining if remaining > 0 else None


def mean_margin(deviation: float, tests: int, confidence: float) -> float:
    """t₂ · S / √(n − 1): how far the true mean may lie below the sample's (equations 22, 23).

    >>> round(mean_margin(1.0, 10, 0.99), 3)
    0.94
    """
    _require_sample(tests, confidence)
    return _student(tests - 1, confidence) * deviation / math.sqrt(tests - 1)


def greatest_deviation(deviation: float, tests: int, confidence: float) -> float:
    """S_C = √(n/h₁) · S: how large the true standard deviation may be (equations 25, 26).

    >>> round(greatest_deviation(1.0, 10, 0.99), 3)
    2.188
    """
    from scipy.special import chdtri

    _require_sample(tests, confidence)
    return math.sqrt(tests / float(chdtri(tests - 1, confidence))) * deviation


def chuck_length_gain(chuck_length: float, tested_length: float) -> float:
    """The factor on a tested roll weight for a chuck of another supporting length.

    It is L / L_test, at most 2 (the source's section "About choosing cores").

    >>> chuck_length_gain(0.05, 0.1), chuck_length_gain(0.34, 0.1)
    (0.5, 2.0)
    """
    require_positive(chuck_length=chuck_length, tested_length=tested_length)
    return min(chuck_length / tested_length, GREATEST_CHUCK_GAIN)


@dataclass(frozen=True)
class PowerLaw:
    """y = b0 · x^b1: the roll weight in kg that is borne for x cycles (equation 16).

    >>> PowerLaw(4000, -0.25).at(16)
    2000.0
    """

    one_cycle_weight: float
    exponent: float

    def __post_init__(self) -> None:
        require_positive(one_cycle_weight=self.one_cycle_weight)

    def at(self, cycles: float) -> float:
        require(FEWEST_CYCLES <= cycles < math.inf, "cycles count from 0.5, the first winding")
        return self.one_cycle_weight * math.pow(cycles, self.exponent)

    def shifted(self, log_shift: float) -> "PowerLaw":
        """log y + shift: the same slope at another height (equation 32)."""
        return PowerLaw(self.one_cycle_weight * 10**log_shift, self.exponent)


@dataclass(frozen=True)
class DurabilityFit:
    """The least-squares curve through cores that were run to failure, and their scatter."""

    curve: PowerLaw
    log_deviation: float
    """S_log (equation 24)."""
    tests: int
    mean_log_cycles: float
    log_cycles_spread: float
    """Σ (log xᵢ − mean)²."""

    def reduced(self, failure_probability: float) -> PowerLaw:
        """log y_R = log y + λ·S_log (equation 32), which takes the fit for the truth.

        Equation 31 is the same shift, seen along the other axis; it is not applied on top.

        >>> fit = DurabilityFit(PowerLaw(4000, -0.1), 0.02, 30, 1.0, 12.0)
        >>> round(fit.reduced(0.001).at(1))
        3469
        """
        return self.curve.shifted(reduction_factor(failure_probability) * self.log_deviation)

    def allowed(self, failure_probability: float, confidence: float) -> PowerLaw:
        """log y = mean_C + λ·S_C (equation 28), which allows for the number of tests.

        >>> fit = DurabilityFit(PowerLaw(4000, -0.1), 0.02, 30, 1.0, 12.0)
        >>> round(fit.allowed(0.001, 0.99).at(1))
        3186
        """
        sample = (self.log_deviation, self.tests, confidence)
        scatter = reduction_factor(failure_probability) * greatest_deviation(*sample)
        return self.curve.shifted(scatter - mean_margin(*sample))

    def confidence_limits(self, cycles: float, confidence: float) -> tuple[float, float]:
        """Limits in kg for the mean curve (Figure 17); each holds with `confidence`.

        log y ± t(n − 2) · S_log · √(1/n + (log x − mean)² / Σ(log xᵢ − mean)²)

        >>> fit = DurabilityFit(PowerLaw(4000, -0.1), 0.02, 30, 1.0, 12.0)
        >>> [round(limit) for limit in fit.confidence_limits(10, 0.99)]
        [3112, 3244]
        """
        return self._limits(cycles, confidence, 0)

    def prediction_limits(self, cycles: float, confidence: float) -> tuple[float, float]:
        """Limits in kg for one more core: as the confidence limits, with 1 more under the root.

        >>> fit = DurabilityFit(PowerLaw(4000, -0.1), 0.02, 30, 1.0, 12.0)
        >>> [round(limit) for limit in fit.prediction_limits(10, 0.99)]
        [2831, 3566]
        """
        return self._limits(cycles, confidence, 1)

    def _limits(self, cycles: float, confidence: float, scatter: int) -> tuple[float, float]:
        _require_sample(self.tests, confidence)
        mean = self.curve.at(cycles)
        leverage = (math.log10(cycles) - self.mean_log_cycles) ** 2 / self.log_cycles_spread
        error = self.log_deviation * math.sqrt(scatter + 1 / self.tests + leverage)
        factor = 10 ** (_student(self.tests - 2, confidence) * error)
        return mean / factor, mean * factor


def fit_durability(cycles: Sequence[float], weights: Sequence[float]) -> DurabilityFit:
    """Fit log y = log b0 + b1 · log x to cycles at failure and kg (equations 17 to 20, 24).

    >>> curve = fit_durability([1, 16, 256], [4000, 2000, 1000]).curve
    >>> round(curve.one_cycle_weight), round(curve.exponent, 3)
    (4000, -0.25)
    """
    require(len(cycles) == len(weights), "each test needs its cycles and its roll weight")
    require(len(cycles) >= 3, f"a curve and its scatter take at least 3 tests, not {len(cycles)}")
    for number, (count, weight) in enumerate(zip(cycles, weights, strict=True), 1):
        require(FEWEST_CYCLES <= count < math.inf, f"test {number}: cycles count from 0.5")
        require(0 < weight < math.inf, f"test {number}: the roll weight must be above zero")
    x, y = [math.log10(count) for count in cycles], [math.log10(weight) for weight in weights]
    require(max(x) - min(x) > 1e-6, "all tests lasted equally long, so they show no slope")
    slope, intercept = statistics.linear_regression(x, y)
    require(slope < 0, "in these tests heavier rolls do not fail sooner; they fit no such curve")
    squares = sum((b - intercept - slope * a) ** 2 for a, b in zip(x, y, strict=True))
    return DurabilityFit(
        PowerLaw(10**intercept, slope),
        math.sqrt(squares / (len(x) - 2)),
        len(x),
        statistics.fmean(x),
        statistics.pvariance(x) * len(x),
    )


def _require_sample(tests: int, confidence: float) -> None:
    require(tests >= 3, "a confidence limit takes at least 3 tests")
    require(0.5 <= confidence < 1, "a confidence level is at least 0.5 and below 1")


def _student(freedom: int, probability: float) -> float:
    # Imported here because the monitor uses this module's curve and must stay small.
    from scipy.special import stdtrit

    return float(stdtrit(freedom, probability))
