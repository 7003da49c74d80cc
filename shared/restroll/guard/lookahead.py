"""How fast the press may run now, so that it can still brake for all that is to come."""

import math

from restroll.config.setup import Setup
from restroll.guard.envelope import BrakingCurve, Envelope, shared_envelope
from restroll.guard.rules import LIMIT_MARGIN
from restroll.guard.track import THICKEST_MM, Track

BRAKING_SHARE = 0.95  # of the deceleration, so that a press that falls behind can catch up
CALIPER_STEP = 1.015  # the curve is worked out again when the caliper moves this much
CONFIGURED_CALIPER_MARGIN = 1.05
PAST_SPLICE = 0.001  # m; a roll that goes on beyond this may run to the bare core


class LookAhead:
    """For one setup. Diameters are in m, speeds in m/s."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._splice = setup.splice_diameter
        self._to_splice = self._envelope(self._splice)
        configured_um = setup.paper.caliper_um
        self._configured_mm = configured_um and configured_um / 1e3
        self._curve: BrakingCurve | None = None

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
        curve, envelope, share = self._curve, self._envelope_at(diameter), scale * LIMIT_MARGIN
        if (
            curve is None
            or curve.share != share
            or curve.envelope is not envelope
            or not caliper <= curve.caliper <= caliper * CALIPER_STEP**2
        ):
            deceleration = self._setup.press.deceleration_m_s2 * BRAKING_SHARE
            curve = BrakingCurve(envelope, share, deceleration, caliper * CALIPER_STEP)
            self._curve = curve
        return curve

    def caliper_mm(self, track: Track | None) -> float | None:
        """The best guess: learned, else configured, else none."""
        return (track and track.caliper) or self._configured_mm

    def _envelope_at(self, diameter: float) -> Envelope:
        if diameter > self._splice - PAST_SPLICE:
            return self._to_splice
        return self._envelope(self._setup.model.core.outer_diameter)

    def _envelope(self, end: float) -> Envelope:
        return shared_envelope(self._setup.model, self._setup.unwinder.safety_factor, end)


def seconds_between(diameter: float, later: float, caliper_mm: float, speed: float) -> float:
    """The time that a roll takes to run down from one diameter to another."""
    return max(math.pi / 4 * (diameter * diameter - later * later) / caliper_mm * 1e3 / speed, 0.0)
