"""A rest roll as one damped mass on a spring.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", equations 1 to 4.
"""

import math

from restroll.mechanics.checks import require, require_positive

USUAL_DAMPING = (0.005, 0.02)
"""The damping ratios that the source gives for board cores and rest rolls."""


def damping_ratio(first_amplitude: float, later_amplitude: float, oscillations: float) -> float:
    """ζ = ln(X₀/X_N) / (2π·N), from two amplitudes in one unit, N cycles apart (equation 1).

    >>> round(damping_ratio(2.0, 1.0, 11), 4)
    0.01
    """
    require_positive(
        first_amplitude=first_amplitude, later_amplitude=later_amplitude, oscillations=oscillations
    )
    require(later_amplitude < first_amplitude, "the vibration does not decay")
    return math.log(first_amplitude / later_amplitude) / (math.tau * oscillations)


def amplitude_ratio(frequency_ratio: float, damping: float) -> float:
    """d = X_dyn/X_stat = 1 / √((1 − r²)² + (2ζr)²), with r = f/fₙ (equations 2 to 4).

    >>> round(amplitude_ratio(0.8, 0.01), 3), amplitude_ratio(1, 0.01)
    (2.775, 50.0)
    """
    require(0 <= frequency_ratio < math.inf, "the frequency ratio cannot be negative")
    require(0 <= damping < math.inf, "the damping ratio cannot be negative")
    stiffness = math.hypot(1 - frequency_ratio**2, 2 * damping * frequency_ratio)
    require(stiffness > 0, "without damping the amplitude at resonance has no bound")
    return 1 / stiffness


def peak_frequency_ratio(damping: float) -> float:
    """r = √(1 − 2ζ²), where equation 2 is greatest; 0 where damping leaves no peak.

    >>> round(peak_frequency_ratio(0.2), 4)
    0.9592
    """
    require(0 <= damping < math.inf, "the damping ratio cannot be negative")
    return math.sqrt(max(1 - 2 * damping**2, 0))


def frequency_ratio_reaching(ratio: float, damping: float) -> float | None:
    """The lowest r at which equation 4 reaches d, or None if the peak stays below it.

    r² = 1 − 2ζ² − √((1 − 2ζ²)² − 1 + 1/d²)

    >>> round(frequency_ratio_reaching(2.775, 0.01), 3)
    0.8
    """
    require_positive(amplitude_ratio=ratio)
    if ratio <= 1:
        return 0.0
    peak = peak_frequency_ratio(damping) ** 2
    discriminant = peak**2 - 1 + ratio**-2
    return math.sqrt(max(peak - math.sqrt(discriminant), 0)) if discriminant >= 0 else None
