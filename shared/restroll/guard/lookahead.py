"""How fast the press may run now, so that it can still brake for all that is to come."""

import math
from functools import lru_cache

from restroll.config.setup import Setup
from restroll.guard.envelope import BrakingCurve, Envelope, shared_envelope
from restroll.guard.rules import LIMIT_MARGIN
from restroll.guard.track import THICKEST_MM, Track

BRAKING_SHARE = 0.95  # of the deceleration, so that a press that falls behind can catch up
CALIPER_STEP, SCALE_STEPS = 1.03, 400
CONFIGURED_CALIPER_MARGIN = 1.05
PAST_SPLICE = 0.001  # m; a roll that goes on beyond this may run to the bare core

_shared_curve = lru_cache(maxsize=256)(BrakingCurve)


class LookAhead:
    """For one setup. Diameters are in m, speeds in m/s."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._splice = setup.splice_diameter
        self._to_splice = self._envelope(self._splice)
        configured_um = setup.paper.caliper_um
        self._configured_mm = configured_um and configured_um / 1e3
        self._deceleration = setup.press.deceleration_m_s2 * BRAKING_SHARE
        self._to_core: Envelope | None = None

    def floor(self, scale: float, diameter: float = math.inf) -> float:
        """The lowest safe speed that this roll can have, with its frequency times `scale`."""
        return scale * self._envelope_at(diameter).floor

    def lowest(self, scale: float, diameter: float) -> float:
        """The lowest safe speed still to come."""
        return scale * self._envelope_at(diameter).lowest(diameter)

    def curve(self, track: Track | None, scale: float, diameter: float) -> BrakingCurve:
        """The braking curve for the most that the caliper can well be."""
        if track is not None and track.caliper_high:
            caliper = track.caliper_high / 1e3
        elif self._configured_mm:
            caliper = self._configured_mm * CONFIGURED_CALIPER_MARGIN / 1e3
        else:
            caliper = THICKEST_MM / 1e3
        # Rounded to the safe side, so that one curve serves many samples and many unwinders.
        caliper = CALIPER_STEP ** math.ceil(math.log(caliper, CALIPER_STEP))
        share = math.floor(scale * SCALE_STEPS + 1e-9) / SCALE_STEPS * LIMIT_MARGIN
        return _shared_curve(self._envelope_at(diameter), share, self._deceleration, caliper)

    def caliper_mm(self, track: Track | None) -> float | None:
        """The best guess: learned, else configured, else none."""
        return (track and track.caliper) or self._configured_mm

    def _envelope_at(self, diameter: float) -> Envelope:
        if diameter > self._splice - PAST_SPLICE:
            return self._to_splice
        self._to_core = self._to_core or self._envelope(self._setup.model.core.outer_diameter)
        return self._to_core

    def _envelope(self, end: float) -> Envelope:
        return shared_envelope(self._setup.model, self._setup.unwinder.safety_factor, end)
