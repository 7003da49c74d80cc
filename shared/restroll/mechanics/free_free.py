"""What a measured frequency tells of a core, its paper and its chucks.

Source: M. Ilomäki, "On the Durability of Cores and Rest Roll Dynamics", Table 1 and
equations 6 and 13 to 15. A free-free test hangs the sample on soft cords and taps it.
"""

import math

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.rest_roll import FIRST_MODE, Core, ring_area, ring_inertia

_BEAM = (math.tau / FIRST_MODE) ** 2


def free_span_frequency(free_frequency: float, width: float, chuck_depth: float) -> float:
    """f₂ = f_free · Lc² / (Lc − 2·Li)² in Hz, from Hz and m (Table 1).

    >>> round(free_span_frequency(39.06, 3.455, 0.055), 2)
    41.67
    """
    require_positive(free_frequency=free_frequency, width=width)
    require(chuck_depth >= 0, "the chuck depth cannot be negative")
    require(2 * chuck_depth < width, "the two chucks together are as deep as the roll is wide")
    return free_frequency * (width / (width - 2 * chuck_depth)) ** 2


def chuck_factor(
    clamped_frequency: float, free_frequency: float, width: float, chuck_depth: float
) -> float:
    """k = f₁ / f₂ (equation 6), from one roll's frequencies in Hz, clamped and hanging free.

    >>> round(chuck_factor(37.11, 39.06, 3.455, 0.055), 2)
    0.89
    """
    require_positive(clamped_frequency=clamped_frequency)
    return clamped_frequency / free_span_frequency(free_frequency, width, chuck_depth)


def stubbiness_correction(inner_diameter: float, wall: float, length: float) -> float:
    """Q = 1 + 82.66 · Ic / (Ac · L²), from sizes in m (equation 14).

    Shear and rotary inertia make a short tube ring lower than a slender beam would.

    >>> round(stubbiness_correction(0.076, 0.015, 1.5), 4)
    1.0391
    """
    require_positive(inner_diameter=inner_diameter, wall=wall, length=length)
    ring = (inner_diameter + 2 * wall, inner_diameter)
    return 1 + 82.66 * ring_inertia(*ring) / (ring_area(*ring) * length**2)


def core_modulus(
    free_frequency: float, inner_diameter: float, wall: float, length: float, mass_per_length: float
) -> float:
    """Ec = (2π/22.373)² · f² · M · L⁴ · Q / Ic in Pa, from Hz, m and kg/m (equation 13).

    >>> round(core_modulus(130, 0.076, 0.015, 1.5, 3.9) / 1e6, -1)
    6000.0
    """
    require_positive(free_frequency=free_frequency, mass_per_length=mass_per_length)
    correction = stubbiness_correction(inner_diameter, wall, length)
    inertia = ring_inertia(inner_diameter + 2 * wall, inner_diameter)
    return _BEAM * free_frequency**2 * mass_per_length * length**4 * correction / inertia


def paper_modulus(
    free_frequency: float, core: Core, paper_density: float, diameter: float, length: float
) -> float:
    """Ep = ((2π/22.373)² · f² · L⁴ · (ρc·Ac + ρp·Ap) − Ec·Ic) / Ip in Pa (equation 15).

    The frequency is in Hz, the density in kg/m³, the rest roll's diameter and length in m.

    >>> round(paper_modulus(27.49, Core(0.1505, 0.0158, 6.5e9, 920), 1350, 0.2021, 4.32) / 1e9, 1)
    5.0
    """
    require_positive(free_frequency=free_frequency, paper_density=paper_density, length=length)
    tube, wound = (core.outer_diameter, core.inner_diameter), (diameter, core.outer_diameter)
    require(core.outer_diameter * (1 + 1e-9) < diameter < math.inf, "no paper is on the core")
    mass = core.density * ring_area(*tube) + paper_density * ring_area(*wound)
    per_hertz_squared = _BEAM * length**4 * mass
    core_stiffness = core.modulus * ring_inertia(*tube)
    limp = math.sqrt(core_stiffness / per_hertz_squared)
    require(
        free_frequency > limp,
        f"even paper without any stiffness would ring at {limp:.4g} Hz on this core, above the "
        f"measured {free_frequency:g} Hz; check the core's modulus and the densities",
    )
    return (per_hertz_squared * free_frequency**2 - core_stiffness) / ring_inertia(*wound)
