"""The guard of one unwinder."""

import math

from msgspec.structs import replace

from restroll.config import Config
from restroll.config.setup import Setup
from restroll.guard.clock import SourceClock
from restroll.guard.conditions import Conditions
from restroll.guard.envelope import LARGEST_DIAMETER, Envelope
from restroll.guard.rules import LIMIT_MARGIN, ResonanceRule, check_vibration
from restroll.guard.silence import SilenceRule
from restroll.messages import AlarmChange, Assessment, LoadedRoll, Sample, Status

IDLE_RPM = 12.0
VIBRATION_SLOWDOWN = 0.9


class UnwinderGuard:
    """Assesses one unwinder's samples. `now` is always seconds on a monotonic clock."""

    def __init__(self, config: Config, press: str, unwinder: str, now: float) -> None:
        self._config = config
        self._default = Setup.configured(config, press, unwinder)
        self._clock = SourceClock()
        self._conditions = Conditions(self._default)
        self._silence = SilenceRule(now)
        self._resonance = ResonanceRule()
        self.status = Status.NO_DATA
        self.is_idle = False
        self.latest: Assessment | None = None
        self.limit, self.limit_reason, self.limited_by = math.inf, "no_data", unwinder
        self._use(self._default)

    def _use(self, setup: Setup) -> None:
        self.setup = self._conditions.setup = setup
        self._to_splice = Envelope(setup, setup.splice_diameter)
        self._to_core = Envelope(setup, setup.model.core.outer_diameter)
        self._cap = math.inf
        self.limit = min(self.limit, self._to_splice.lowest(), setup.press.max_speed_m_s)

    def load_roll(self, roll: LoadedRoll, *, retained: bool = False) -> None:
        """Take a message from the ``roll`` topic."""
        self._use(self._default.with_roll(self._config, **roll.model_dump()))

    def assess(
        self, sample: Sample, now: float, *, retained: bool = False, held_s: float = 0.0
    ) -> Assessment:
        """Assess a sample that arrived at `now`, after its sender had held it for `held_s`."""
        setup, conditions, model = self.setup, self._conditions, self.setup.model
        fresh = not retained and self._clock.is_fresh(sample, now - held_s)
        time = self._clock.time
        ts = sample.arrived if sample.ts is None else sample.ts
        result = Assessment(
            setup, ts, Status.DOUBTFUL, sample.diameter_mm, sample.rpm, sample.vibration_mm
        )
        conditions.ts = ts
        limit, reason = self._to_splice.lowest(), "doubtful_data"
        diameter = (sample.diameter_mm or 0) / 1e3
        idle = sample.rpm is not None and abs(sample.rpm) < IDLE_RPM
        if (
            sample.rpm is not None
            and model.core.outer_diameter - 0.003 < diameter < LARGEST_DIAMETER
        ):
            diameter = max(diameter, model.core.outer_diameter)
            rotation = abs(sample.rpm) / 60
            result.web_speed_m_s = speed = math.pi * diameter * rotation
            result.natural_frequency_hz = frequency = model.natural_frequency(diameter)
            result.chuck_factor = model.chuck_factor_at(diameter)
            result.frequency_ratio = ratio = rotation / frequency
            result.safe_speed_m_s = safe = model.safe_speed(diameter, setup.unwinder.safety_factor)
            result.rest_paper_mm = model.rest_paper(diameter) * 1e3
            result.in_validated_range = model.is_validated(diameter)
            result.status = Status.RUNNING
            envelope = self._to_splice if diameter >= setup.splice_diameter else self._to_core
            limit, reason = envelope.lowest(diameter) * LIMIT_MARGIN, "safe_speed"
            if not retained:
                self._resonance.check(conditions, ratio, safe, time, fresh)
            if sample.vibration_mm is not None and not idle and not retained:
                check_vibration(conditions, sample.vibration_mm, time if fresh else None)
                if sample.vibration_mm >= setup.unwinder.vibration_limit_mm:
                    self._cap = min(self._cap, VIBRATION_SLOWDOWN * speed)
        top = setup.press.max_speed_m_s
        if idle:
            result.status, limit = Status.IDLE, top
        limit, reason = min((limit, reason), (self._cap, "vibration"), (top, "top_speed"))
        if fresh:
            self._silence.hear(conditions, now, time)
            self.status, self.is_idle = result.status, idle
        else:
            result.status = Status.LATE
        if limit < self.limit or result.status in (Status.RUNNING, Status.IDLE):
            self.limit, self.limit_reason = math.floor(limit * 1e3) / 1e3, reason
        result.speed_limit_m_s, result.limit_reason = self.limit, self.limit_reason
        result.alarms = conditions.active
        if not retained and self._clock.in_order:
            self.latest = result
        return result

    def tick(self, now: float, *, expect_idle: bool = False) -> None:
        """Let time pass without a sample."""
        silent_s = now - self._silence.heard_at
        if silent_s < self.setup.press.telemetry_timeout_s:
            return
        self.status = Status.NO_DATA
        self.limit, self.limit_reason = self.fallback(), "no_data"
        if self.latest:
            self._conditions.ts = self.latest.ts + silent_s
        self._silence.report(self._conditions, now, self.limit, self.is_idle and not expect_idle)
        if self.latest:
            self.latest = replace(
                self.latest,
                status=self.status,
                speed_limit_m_s=self.limit,
                alarms=self._conditions.active,
            )

    def fallback(self) -> float:
        """The limit when there is no trustworthy data."""
        return min(self.limit, self._to_splice.lowest())

    def is_reporting(self, now: float) -> bool:
        """Whether fresh samples are coming in."""
        silent_s = now - self._silence.heard_at
        return self._silence.has_heard and silent_s < self.setup.press.telemetry_timeout_s / 2

    def take_events(self) -> list[AlarmChange]:
        """What has happened since this was last asked."""
        events, self._conditions.changes = self._conditions.changes, []
        return events
