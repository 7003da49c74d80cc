"""One unwinder's speed limit. Only `follow` and `stand` can lift it."""

import math

from restroll.guard.loading import Loading
from restroll.guard.outlook import AREA, Outlook
from restroll.guard.rules import LIMIT_MARGIN
from restroll.guard.track import Track
from restroll.messages import Assessment

VIBRATION_SLOWDOWN = 0.9  # of the speed at which vibration was critical
SPEED_SMOOTHING_S = 1.0
SPEED_CHANGE = 0.03  # more is no noise
USUAL_LAG_S = 0.3  # the jitter of a healthy network, which the margins cover


class Limiter:
    """Speeds are in m/s."""

    def __init__(self, loading: Loading) -> None:
        self._loading = loading
        self.limit, self.reason = math.inf, "no_data"
        self.speed = 0.0
        """The web speed, smoothed."""
        self.interval_s = 0.0
        """Between samples: the next limit comes that much later."""
        self._outlook: Outlook | None = None
        self.fall_back("no_data")

    def floor(self) -> float:
        """The lowest safe speed that the loaded roll can have down to its splice."""
        loading = self._loading
        track = loading.roll.follower.track
        diameter = track.diameter / 1e3 if track else math.inf
        floor = loading.look_ahead.floor(loading.roll.learner.cautious, diameter)
        return self._capped(floor, "")[0]

    def fallback(self) -> float:
        """The limit with no trustworthy data."""
        return min(self.limit, self.floor())

    def fall_back(self, reason: str) -> None:
        self.limit, self.reason = self.fallback(), reason

    def follow(self, result: Assessment, track: Track, step: float, lag: float) -> None:
        """Set the limit from a trusted sample, and fill in the assessment's forecasts."""
        loading, speed = self._loading, result.web_speed_m_s or 0.0
        figures, change = loading.figures, speed - self.speed
        if -SPEED_CHANGE * speed < change < SPEED_CHANGE * speed:
            self.speed += change * (step / SPEED_SMOOTHING_S if step < 0.5 else 0.5)
        else:
            self.speed = speed
        self.interval_s += (step - self.interval_s) * (0.1 if self.interval_s else 1.0)

        diameter, outlook = track.diameter, self._outlook
        short = diameter - (result.diameter_mm or diameter)
        if short > 0.0 and short * short > 16.0 * track.noise:
            diameter -= short  # more than noise: believe the worse of the two
        if outlook is None or not outlook.holds(loading, track, diameter):
            outlook = self._outlook = Outlook(loading, track, diameter)
        reaction_s = figures.reaction_s + self.interval_s + (lag if lag > USUAL_LAG_S else 0.0)
        square, top = diameter * diameter, figures.top_speed
        web = (speed if speed > top else top) * (reaction_s + 1.0)
        is_free = square - web * outlook.square_per_metre > outlook.free_above
        if is_free and loading.roll.vibration_cap_m_s is None:  # most of a roll's life
            self.limit, self.reason = loading.ceiling.speed_limit_m_s, loading.ceiling.reason
        else:
            # The press may speed up to the limit before the next one takes hold.
            curve = outlook.curve
            fastest = max(speed, min(curve.limit(diameter / 1e3), top))
            limit = curve.limit(diameter / 1e3, fastest * reaction_s)
            self.limit, self.reason = self._capped(limit, outlook.reason)

        result.lowest_safe_speed_m_s, speed = outlook.lowest, self.speed
        if caliper := track.caliper or outlook.configured_caliper:
            result.caliper_um = caliper * 1e3
            pace = AREA / (caliper * speed)
            seconds = (square - figures.splice_mm * figures.splice_mm) * pace
            result.time_to_splice_s = seconds if seconds > 0.0 else 0.0
            if speed > self.limit and self.reason != "top_speed":
                result.time_to_limit_s = 0.0
            elif speed > outlook.lowest * LIMIT_MARGIN:
                passes_at = outlook.passes_at(speed)
                seconds = (square - passes_at * passes_at) * pace - reaction_s
                result.time_to_limit_s = seconds if seconds > 0.0 else 0.0

    def hold(self, waited_s: float, reason: str, reading_mm: float | None = None) -> None:
        """Without a trusted sample the limit goes on falling as the roll must be running down."""
        loading = self._loading
        follower, press = loading.roll.follower, loading.setup.press
        if follower.track is None:
            self.fall_back(reason)
            return
        reckoned = follower.track.after(follower.rotation * (waited_s + follower.gap_s))
        web_ahead = max(self.speed, self.limit) * (press.reaction_s + self.interval_s)
        # The reckoning stops at the splice: that a roll runs beyond it has to be seen.
        reckoned = max(reckoned, min(follower.track.diameter, loading.setup.splice_diameter * 1e3))
        diameter = min(reckoned, reading_mm or math.inf) / 1e3
        curve = loading.look_ahead.curve(follower.track, loading.roll.learner.cautious, diameter)
        self.limit, self.reason = min(
            (self.limit, self.reason),
            self._capped(curve.limit(diameter, web_ahead), reason),
            key=lambda each: each[0],
        )

    def stand(self, is_empty: bool) -> None:
        """A roll that has run keeps its limit through a stop; another idle arm limits nothing."""
        self.speed = 0.0
        if is_empty or self._loading.roll.tally is None:
            ceiling = self._loading.ceiling
            self.limit, self.reason = ceiling.speed_limit_m_s, ceiling.reason

    def cap_below(self, result: Assessment, is_newest: bool) -> None:
        """Vibration is critical: stay below the present speed for the rest of this roll."""
        roll = self._loading.roll
        track, diameter = roll.follower.track, result.diameter_mm
        if not is_newest and track and diameter and abs(diameter / track.diameter - 1) > 0.1:
            return  # a straggler from another roll
        speed = result.web_speed_m_s or self.speed or self.limit
        cap = VIBRATION_SLOWDOWN * min(speed, result.setup.press.max_speed_m_s)
        roll.vibration_cap_m_s = min(cap, roll.vibration_cap_m_s or cap)

    def _capped(self, limit: float, reason: str) -> tuple[float, str]:
        cap = self._loading.roll.vibration_cap_m_s
        if cap is not None and cap <= limit:
            limit, reason = cap, "vibration"
        ceiling = self._loading.ceiling
        if ceiling.speed_limit_m_s <= limit:
            return ceiling.speed_limit_m_s, ceiling.reason
        return math.floor(limit * 1e3) / 1e3, reason
