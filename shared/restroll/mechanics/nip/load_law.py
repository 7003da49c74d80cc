"""Line load against engagement: from given r and s, or from the layer solution."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from restroll.mechanics.checks import require, require_positive
from restroll.mechanics.nip.layer import Section, section
from restroll.mechanics.nip.rollers import Floats, Nip


class LoadLaw(Protocol):
    """A rising law that carries no load across a gap."""

    def line_load(self, engagement: ArrayLike) -> Floats:
        """q in N/m at an engagement in m."""

    def stiffness(self, engagement: ArrayLike) -> Floats:
        """k = dq/dδ in N/m² at an engagement in m."""

    def engagement(self, line_load: ArrayLike) -> Floats:
        """δ in m under a line load in N/m."""


@dataclass(frozen=True)
class PowerLaw:
    """q = r·δˢ for δ > 0, else 0, with q in N/m and δ in m (Cole and Schneider, equations 6, 7).

    >>> law = PowerLaw(r=1e9, s=1.5)
    >>> law.line_load([-1e-4, 1e-4]).round().tolist(), round(float(law.stiffness(1e-4)))
    ([0.0, 1000.0], 15000000)
    """

    r: float
    s: float

    def __post_init__(self) -> None:
        require_positive(r=self.r)
        require(1 <= self.s <= 5, "s must be from 1 to 5: a nip stiffens as it closes")

    def line_load(self, engagement: ArrayLike) -> Floats:
        return np.asarray(self.r * np.maximum(engagement, 0.0) ** self.s)

    def stiffness(self, engagement: ArrayLike) -> Floats:
        closed = np.maximum(engagement, 0.0)
        return np.where(closed > 0, self.r * self.s * closed ** (self.s - 1), 0.0)

    def engagement(self, line_load: ArrayLike) -> Floats:
        return np.asarray((np.maximum(line_load, 0.0) / self.r) ** (1 / self.s))


@dataclass(frozen=True)
class LayerLaw:
    """The layer solution as a table of rising sections, with a power law from each to the next.

    >>> from restroll.mechanics.nip.rollers import Cover, Roller
    >>> roller = Roller(0.080, 0.054, 207e9, Cover(0.004, 5.98e6, 0.495))
    >>> law = LayerLaw.of(Nip((roller, roller), 0.7588, 0.0603, 1508))
    >>> round(float(law.footprint(4000)) * 1e3, 1), round(law.fit(3000, 6000).s, 2)
    (7.8, 1.79)
    """

    sections: tuple[Section, ...]

    @classmethod
    def of(cls, nip: Nip) -> Self:
        """The law of this pair, from a footprint of R/5000 up to 2R."""
        footprints = 2 * nip.contact_radius * np.geomspace(1e-4, 1, 97)
        return cls(tuple(section(nip, footprint) for footprint in footprints.tolist()))

    def line_load(self, engagement: ArrayLike) -> Floats:
        return _between(engagement, self._engagements, self._loads)[0]

    def stiffness(self, engagement: ArrayLike) -> Floats:
        load, exponent = _between(engagement, self._engagements, self._loads)
        return np.asarray(exponent * load / np.maximum(engagement, 1e-300))

    def engagement(self, line_load: ArrayLike) -> Floats:
        return _between(line_load, self._loads, self._engagements)[0]

    def footprint(self, line_load: ArrayLike) -> Floats:
        """The contact's length b in m under a line load in N/m."""
        return _between(line_load, self._loads, np.log([s.footprint for s in self.sections]))[0]

    def peak_pressure(self, line_load: ArrayLike) -> Floats:
        """The pressure in the middle of the footprint in Pa under a line load in N/m."""
        return _between(line_load, self._loads, np.log([s.peak_pressure for s in self.sections]))[0]

    def creep(self, line_load: ArrayLike, roller: int) -> Floats:
        """Web speed over the surface speed of roller 0 or 1, less 1, under a line load in N/m."""
        return self._by_footprint(line_load, [s.creep[roller] for s in self.sections])

    def compression(self, line_load: ArrayLike, roller: int) -> Floats:
        """The share of its thickness that the cover of roller 0 or 1 loses under a line load."""
        return self._by_footprint(line_load, [s.compression[roller] for s in self.sections])

    def fit(self, lightest: float, heaviest: float) -> PowerLaw:
        """r and s of equation 6, by least squares of ln q on ln δ between two loads in N/m."""
        require(0 < lightest < heaviest, "a fit needs two different loads above zero")
        loads = np.geomspace(lightest, heaviest, 20)
        s, log_r = np.polyfit(np.log(self.engagement(loads)), np.log(loads), 1)
        return PowerLaw(float(np.exp(log_r)), float(s))

    def _by_footprint(self, line_load: ArrayLike, values: list[float]) -> Floats:
        footprints = [0.0, *(s.footprint for s in self.sections)]
        return np.asarray(np.interp(self.footprint(line_load), footprints, [0.0, *values]))

    @cached_property
    def _engagements(self) -> Floats:
        return np.log([s.engagement for s in self.sections])

    @cached_property
    def _loads(self) -> Floats:
        return np.log([s.line_load for s in self.sections])


def _between(x: ArrayLike, log_xs: Floats, log_ys: Floats) -> tuple[Floats, Floats]:
    """y and its exponent in x. The outer pieces run on beyond the table; y is 0 for x ≤ 0."""
    log_x = np.log(np.maximum(x, 1e-300))
    piece = np.clip(np.searchsorted(log_xs, log_x) - 1, 0, len(log_xs) - 2)
    exponent = (np.diff(log_ys) / np.diff(log_xs))[piece]
    log_y = np.maximum(log_ys[piece] + exponent * (log_x - log_xs[piece]), -600)
    return np.where(np.greater(x, 0), np.exp(log_y), 0.0), exponent
