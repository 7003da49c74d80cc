"""What the look-ahead says of the next few millimetres, so that most samples need not ask it."""

import math

from restroll.guard.loading import Loading
from restroll.guard.lookahead import PAST_SPLICE
from restroll.guard.track import Track

LASTS_MM, LASTS_AT_THE_END_MM = 10.0, 0.5
SPEED_BAND = 0.002
AREA = math.pi / 4e3  # times the difference of two squared diameters, over the caliper: m of web


class Outlook:
    """Diameters are in mm and speeds in m/s."""

    def __init__(self, loading: Loading, track: Track, diameter: float) -> None:
        look_ahead, learner, figures = loading.look_ahead, loading.roll.learner, loading.figures
        self._look_ahead, self._track = look_ahead, track
        self._scale, self._cautious = learner.scale, learner.cautious
        self.curve = curve = look_ahead.curve(track, learner.cautious, diameter / 1e3)
        self._thickest = curve.caliper * 1e3 if track.caliper_high else 0.0
        self.reason = "soft_chuck" if learner.cautious < 1 else "braking_curve"
        # A mere suspicion lowers the limit, but is not worth an operator's attention.
        scale = learner.cautious if learner.is_soft else 1.0
        self._forecast = look_ahead.curve(track, scale, diameter / 1e3)
        self.lowest = look_ahead.lowest(scale, diameter / 1e3)
        """The lowest safe speed to come."""
        self.configured_caliper = look_ahead.caliper_mm(None)
        self.free_above = (curve.diameter_for(figures.top_speed) * 1e3) ** 2
        """The squared diameter above which the curve is over the top speed."""
        self.square_per_metre = curve.caliper * 1e3 / AREA
        is_early = diameter - LASTS_MM > max(curve.envelope.floor_at * 1e3, figures.splice_mm)
        self._least = diameter - (LASTS_MM if is_early else LASTS_AT_THE_END_MM)
        if diameter > (past_splice := figures.splice_mm - PAST_SPLICE * 1e3):
            self._least = max(self._least, past_splice)
        self._most = diameter + 1
        self._speed = self._passes_at = 0.0

    def holds(self, loading: Loading, track: Track, diameter: float) -> bool:
        """Whether all that it was worked out from is still so."""
        learner = loading.roll.learner
        return (
            self._least < diameter < self._most
            and (track.caliper_high or 0.0) <= self._thickest
            and learner.cautious == self._cautious
            and learner.scale == self._scale
            and loading.look_ahead is self._look_ahead
            and track is self._track
        )

    def passes_at(self, speed: float) -> float:
        """The diameter at which the limit falls under `speed`."""
        if not -SPEED_BAND < self._speed / speed - 1.0 < SPEED_BAND:
            self._speed, self._passes_at = speed, self._forecast.diameter_for(speed) * 1e3
        return self._passes_at
