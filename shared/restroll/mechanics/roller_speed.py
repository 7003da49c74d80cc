"""Natural frequencies of a roller, and the web speed that meets them.

Source: J. J. Shelton, "Deflection and Critical Velocity of Rollers", equations 36 to 45.
"""

import math

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.roller import Roller
from restroll.units import STANDARD_GRAVITY

SHORTEST_FACE = 0.7
"""Down to this share of the bearing span, equation 41 is within 3.5 % of a finite-element beam."""


def beam_frequency(length: float, stiffness: float, mass_per_length: float, mode: int = 1) -> float:
    """fₙ = n² · π/(2L²) · √(EI/(ρA)) in Hz (equation 36): a dead-shaft roller.

    L is in m, EI in N·m² and ρA in kg/m.

    >>> round(beam_frequency(2, 337_600, 11.7), 1)
    66.7
    """
    require_positive(length=length, stiffness=stiffness, mass_per_length=mass_per_length)
    require(mode >= 1, "modes count from 1")
    return mode**2 * math.pi / (2 * length**2) * math.sqrt(stiffness / mass_per_length)


def thin_wall_frequency(
    length: float, mean_diameter: float, modulus: float, density: float
) -> float:
    """f = π·Dm/(4L²) · √(E/(2ρ)) in Hz (equation 37), from m, Pa and kg/m³: the wall drops out.

    >>> round(thin_wall_frequency(2, 0.095, 200e9, 7850), 1)
    66.6
    """
    require_positive(length=length, mean_diameter=mean_diameter, modulus=modulus, density=density)
    return math.pi * mean_diameter / (4 * length**2) * math.sqrt(modulus / (2 * density))


def frequency_from_sag(shell_sag: float, stub_sag: float) -> float:
    """f = 1/(2π) · √(g · (10δR + 15δs) / (8δR² + 20δR·δs + 15δs²)) in Hz (equation 41).

    Both deflections are under the roller's own weight, in m. If only their sum was measured,
    pass it as `stub_sag`: that errs low, by a factor of 1.12 at most.

    >>> round(frequency_from_sag(0.105e-3, 0.146e-3), 1)
    33.6
    """
    require(shell_sag >= 0 and stub_sag >= 0, "a sag cannot be negative")
    require_positive(sag=shell_sag + stub_sag)
    work = 10 * shell_sag + 15 * stub_sag
    motion = 8 * shell_sag**2 + 20 * shell_sag * stub_sag + 15 * stub_sag**2
    return math.sqrt(STANDARD_GRAVITY * work / motion) / math.tau


def natural_frequencies(roller: Roller) -> tuple[float, ...]:
    """In Hz: the first three of a dead-shaft roller (36), or the first of a live-shaft one (41).

    >>> [round(f) for f in natural_frequencies(Roller(2, 2, 0.1, 0.09, 200e9, weight=230))]
    [67, 267, 600]
    """
    require_positive(weight=roller.weight)
    if roller.has_journals:
        return (frequency_from_sag(roller.shell_sag, roller.stub_sag),)
    mass = roller.weight / STANDARD_GRAVITY / roller.face_length
    return tuple(beam_frequency(roller.face_length, roller.stiffness, mass, n) for n in (1, 2, 3))


def critical_speed(diameter: float, frequency: float) -> float:
    """V = π·D·f in m/s: the web speed that turns a diameter D (m) at f (Hz).

    An out-of-round tube is excited twice a turn, and so vibrates at half this speed as well.

    >>> round(critical_speed(0.6096, 33.6), 1)
    64.3
    """
    require_positive(diameter=diameter, frequency=frequency)
    return math.pi * diameter * frequency
