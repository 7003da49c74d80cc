"""One unwinder's speed limit. Only `follow` and `stand` can lift it."""

import math

from restroll.guard.loading import Loading
from restroll.guard.lookahead import seconds_between
from restroll.guard.rules import LIMIT_MARGIN
from restroll.guard.track import Track
from restroll.messages import Assessment

VIBRATION_SLOWDOWN = 0.9  # of the speed at which vibration was critical
SPEED_SMOOTHING_S = 1.0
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
        if abs(speed - self.speed) > 0.03 * speed:
            self.speed = speed
        else:
            self.speed += (speed - self.speed) * min(step / SPEED_SMOOTHING_S, 0.5)
        self.interval_s += (step - self.interval_s) * (0.1 if self.interval_s else 1)

        diameter = track.diameter
        reading = result.diameter_mm or diameter
        if reading < diameter and (diameter - reading) ** 2 > 16 * track.noise:
            diameter = reading  # more than noise: believe the worse of the two
        diameter /= 1e3
        press, scale = result.setup.press, loading.roll.learner.cautious
        look_ahead = loading.look_ahead
        curve = look_ahead.curve(track, scale, diameter)
        reaction_s = press.reaction_s + self.interval_s + (lag if lag > USUAL_LAG_S else 0.0)
        brakes_at = curve.diameter_for(max(speed, press.max_speed_m_s))
        caliper_mm = look_ahead.caliper_mm(track)
        if seconds_between(diameter, brakes_at, curve.caliper * 1e3, 1.0) > 100 * reaction_s + 1:
            limit = math.inf  # most of a roll's life: nothing to brake for at any speed yet
        else:
            # The press may speed up to the limit before the next one takes hold.
            fastest = max(speed, min(curve.limit(diameter), press.max_speed_m_s))
            limit = curve.limit(diameter, fastest * reaction_s)
        self.limit, self.reason = self._capped(
            limit, "soft_chuck" if scale < 1 else "braking_curve"
        )

        lowest = result.lowest_safe_speed_m_s = look_ahead.lowest(scale, diameter)
        if caliper_mm is None:
            return
        result.caliper_um = caliper_mm * 1e3
        splice = result.setup.splice_diameter
        result.time_to_splice_s = seconds_between(diameter, splice, caliper_mm, self.speed)
        if self.speed > self.limit and self.reason != "top_speed":
            result.time_to_limit_s = 0.0
        elif self.speed > lowest * LIMIT_MARGIN:
            passes_at = curve.diameter_for(self.speed)
            seconds = seconds_between(diameter, passes_at, caliper_mm, self.speed)
            result.time_to_limit_s = max(seconds - reaction_s, 0.0)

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
