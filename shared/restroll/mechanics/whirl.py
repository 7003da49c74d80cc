"""Whirl of one unbalanced rotor on an elastic shaft.

Source: C. Mevada, "Critical Speeds of Shafts", equations 13.2.1 to 13.3.4 and the section on the
secondary critical speed. `ratio` is ω/ωc, and `damping` is ξ, the share of critical damping.
"""

import math

from restroll.mechanics.checks import require, require_positive
from restroll.units import STANDARD_GRAVITY


def critical_frequency(stiffness: float, mass: float) -> float:
    """Nc = 1/(2π) · √(K/m) in Hz (equation 13.2.2), from N/m and kg.

    >>> round(critical_frequency(138_000, 70), 2)
    7.07
    """
    require_positive(stiffness=stiffness, mass=mass)
    return math.sqrt(stiffness / mass) / math.tau


def frequency_from_deflection(static_deflection: float) -> float:
    """Nc = 1/(2π) · √(g/δ) in Hz (equation 13.2.3), δ in m under the rotor's own weight.

    >>> round(frequency_from_deflection(4.97e-3), 2)
    7.07
    """
    require_positive(static_deflection=static_deflection)
    return math.sqrt(STANDARD_GRAVITY / static_deflection) / math.tau


def amplitude(eccentricity: float, ratio: float, damping: float = 0.0) -> float:
    """y = e·r² / √((1 − r²)² + (2ξr)²) in m (equation 13.3.4; with ξ = 0, the size of 13.2.4).

    e is in m. Without damping it is infinite at the critical speed.

    >>> amplitude(0.001, 1, 0.05)
    0.01
    """
    require_positive(eccentricity=eccentricity)
    response = math.hypot(*_dynamic_stiffness(ratio, damping))
    return eccentricity * ratio**2 / response if response else math.inf


def phase(ratio: float, damping: float = 0.0) -> float:
    """φ = atan(2ξr / (1 − r²)) in rad (equation 13.3.3): how far the whirl lags the heavy side.

    It runs from 0 through π/2 at the critical speed to π.

    >>> round(math.degrees(phase(2, 0.05)), 1)
    176.2
    """
    elastic, viscous = _dynamic_stiffness(ratio, damping)
    return math.atan2(viscous, elastic) if elastic else math.pi / 2


def peak_ratio(damping: float) -> float | None:
    """r = 1/√(1 − 2ξ²), where equation 13.3.4 is greatest; None if it has no peak.

    >>> round(peak_ratio(0.3), 3), peak_ratio(0.8)
    (1.104, None)
    """
    require(0 <= damping < math.inf, "damping cannot be negative")
    return 1 / math.sqrt(1 - 2 * damping**2) if 2 * damping**2 < 1 else None


def secondary_frequency(critical: float) -> float:
    """Nc/2 in Hz: gravity forces a horizontal rotor twice a turn.

    >>> secondary_frequency(7.0)
    3.5
    """
    require_positive(critical=critical)
    return critical / 2


def secondary_force(mass: float, eccentricity: float, radius_of_gyration: float) -> float:
    """F = m²·g·e²/(2I) in N, with I = m·k²: the amplitude of that force. From kg and m.

    >>> round(secondary_force(70, 0.001, 0.1), 4)
    0.0343
    """
    require_positive(mass=mass, eccentricity=eccentricity, radius_of_gyration=radius_of_gyration)
    return mass * STANDARD_GRAVITY * (eccentricity / radius_of_gyration) ** 2 / 2


def _dynamic_stiffness(ratio: float, damping: float) -> tuple[float, float]:
    require(0 <= ratio < math.inf, "the speed cannot be negative")
    require(0 <= damping < math.inf, "damping cannot be negative")
    return 1 - ratio**2, abs(2 * damping * ratio)
