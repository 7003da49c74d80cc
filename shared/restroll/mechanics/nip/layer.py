"""One cross-section of a nip: elastic layers bonded to rigid shells, in plane strain.

Cole and Schneider take this from an earlier paper and do not print it, so it is solved here from
linear elasticity. A pressure wave p·cos(kx) on a layer of thickness h sinks its surface by
c·L(kh)·p/k and strains it by −c·M(kh)·p. A shear wave moves it sideways by c·N(kh)·τ/k. With
c = 2(1 − ν²)/E, κ = 3 − 4ν, u = kh and D = 2κ·cosh 2u + 1 + κ² + 4u²:

    L, N = (2κ·sinh 2u ∓ 4u) / D        M = ((1 − 2ν)·κ·(cosh 2u − 1) − 2u²) / ((1 − ν)·D)

These hold from the thin layer to the half-space, and at ν = 0.5.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.nip._spectrum import TERMS, spectrum
from restroll.mechanics.nip.rollers import Cover, Floats, Nip

_FIRST_TERM = np.eye(TERMS)[0]


@dataclass(frozen=True)
class Section:
    """The state of one cross-section. The pairs follow the rollers; a hard one has zeros."""

    footprint: float
    """The whole length of the contact in the machine direction, in m."""
    engagement: float
    """How far the axes have approached since the surfaces first touched, in m."""
    line_load: float
    """In N/m."""
    peak_pressure: float
    """In Pa, in the middle of the footprint."""
    creep: tuple[float, ...]
    """Web speed over the roller's surface speed outside the nip, less 1."""
    compression: tuple[float, ...]
    """The cover's share of the engagement over its thickness."""


def section(nip: Nip, footprint: float) -> Section:
    """Solve the cross-section whose footprint is `footprint` m long.

    The surfaces sink by δ − x²/2R together within |x| < a, half the footprint. The pressure is a
    series of √(1 − ξ²)·U₂ₙ(ξ) with ξ = x/a, whose coefficients p follow by Galerkin's method:

        Σₙ pₙ ∫ Σ c·L(sh/a) · J₂ₘ₊₁(s)·J₂ₙ₊₁(s)/s ds = a/2R for m = 0, else 0;   q = π·a·p₀/2

    Friction is left out of the pressure. The creep is the even surface strain that this pressure
    leaves where an inextensible web sticks to the cover and pulls with no net force.

    >>> from restroll.mechanics.nip.rollers import Roller
    >>> roller = Roller(0.080, 0.054, 207e9, Cover(0.004, 5.98e6, 0.495))
    >>> found = section(Nip((roller, roller), 0.7588, 0.0603, 1508), 0.008)
    >>> round(found.line_load), round(found.engagement * 1e3, 3)
    (4266, 0.327)
    """
    require_positive(footprint=footprint)
    covers = [roller.cover for roller in nip.rollers]
    require(any(covers), "neither roller has a cover")
    half, radius, waves = footprint / 2, nip.contact_radius, spectrum()
    s = waves.nodes
    responses = {cover: _response(cover, s / half) for cover in set(covers) if cover}
    sinking = np.sum([responses[cover].sinking for cover in covers if cover], axis=0)
    compliance = waves.integrate(sinking / s, waves.odd, waves.odd)
    terms = np.linalg.solve(compliance, _FIRST_TERM * half / (2 * radius))
    pressure = np.einsum("n,ns->s", terms, waves.odd)

    # Averaged over the footprint with the weight √(1 − ξ²), the sinking is δ − a²/8R.
    averaging = 2 * half * waves.weights * waves.odd[0] * pressure / s**3
    mean_sinking = float(np.sum(averaging * sinking))
    engagement = mean_sinking + half**2 / (8 * radius)
    shares = {c: float(np.sum(averaging * r.sinking)) / mean_sinking for c, r in responses.items()}
    creeps = {cover: _creep(response, pressure) for cover, response in responses.items()}
    return Section(
        footprint=footprint,
        engagement=engagement,
        line_load=float(math.pi * half * terms[0] / 2),
        peak_pressure=float(np.sum(terms / (2 * np.arange(TERMS) + 1))),
        creep=tuple(creeps[cover] if cover else 0.0 for cover in covers),
        compression=tuple(shares[c] * engagement / c.thickness if c else 0.0 for c in covers),
    )


class _Response(NamedTuple):
    """c·L, −c·M and c·N of the module's equations, in 1/Pa."""

    sinking: Floats
    stretching: Floats
    sliding: Floats


def _response(cover: Cover, wavenumbers: Floats) -> _Response:
    nu, u = cover.poisson_ratio, wavenumbers * cover.thickness
    kappa = 3 - 4 * nu
    # Every term is multiplied by e^(−2u), so that short waves do not overflow.
    decay = np.exp(-2 * np.minimum(u, 100))
    sinh, cosh_less_one = -np.expm1(-4 * u) / 2, np.expm1(-2 * u) ** 2 / 2
    divisor = kappa * (1 + decay**2) + (1 + kappa**2 + 4 * u**2) * decay
    scale = 2 * (1 - nu**2) / cover.modulus / divisor
    return _Response(
        scale * (2 * kappa * sinh - 4 * u * decay),
        scale * (2 * u**2 * decay - (1 - 2 * nu) * kappa * cosh_less_one) / (1 - nu),
        scale * (2 * kappa * sinh + 4 * u * decay),
    )


def _creep(response: _Response, pressure: Floats) -> float:
    """By reciprocity: the free strain, weighted by the shear that would shift the whole contact."""
    waves = spectrum()
    compliance = waves.integrate(response.sliding / waves.nodes, waves.even, waves.even)
    terms = np.linalg.solve(compliance, _FIRST_TERM)
    shear = np.einsum("n,ns->s", terms / terms[0], waves.even)
    return float(np.sum(waves.weights * response.stretching * pressure * shear / waves.nodes))
