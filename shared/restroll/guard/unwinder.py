"""The guard of one unwinder."""

import math

from msgspec import Struct
from msgspec.structs import replace

from restroll.config import Config
from restroll.config.setup import Setup
from restroll.guard.clock import SourceClock
from restroll.guard.conditions import Conditions
from restroll.guard.follower import GAP_S
from restroll.guard.forecasts import ChuckRule, FaultRule, SlowDownRule
from restroll.guard.limiter import Limiter
from restroll.guard.loading import Loading, LoadingMemory
from restroll.guard.roll import Tally
from restroll.guard.rules import ResonanceRule, check_vibration
from restroll.guard.screening import Readings, follow, screen
from restroll.guard.silence import SilenceRule
from restroll.messages import (
    AlarmChange,
    AlarmKind,
    Assessment,
    LoadedRoll,
    RollSummary,
    Sample,
    Severity,
    Status,
)

SUMMARY_EVERY_S = 60.0
NO_VIBRATION_S = 5.0  # without a reading, before learning is said to be off


class Memory(Struct):
    """What a guard needs to go on after a restart. Stored: give each new field a default."""

    loading: LoadingMemory
    severities: dict[AlarmKind, Severity]
    ts: float | None
    is_idle: bool


class UnwinderGuard:
    """Assesses one unwinder's samples. `now` is always seconds on a monotonic clock."""

    def __init__(self, config: Config, press: str, unwinder: str, now: float) -> None:
        self.status = Status.NO_DATA
        self.is_idle = False
        """Whether the last fresh sample showed the arm standing."""
        self.latest: Assessment | None = None
        self._loading = Loading(config, press, unwinder)
        self.limiter = Limiter(self._loading)
        self._clock = SourceClock()
        self._conditions = Conditions(self._loading.setup)
        self._silence = SilenceRule(now)
        self._resonance, self._slow_down = ResonanceRule(), SlowDownRule()
        self._chuck, self._faults = ChuckRule(), FaultRule()
        self._recalled_ts: float | None = None
        self._vibration_at = -math.inf
        self._summary_due = SUMMARY_EVERY_S

    @property
    def setup(self) -> Setup:
        return self._loading.setup

    @property
    def limit(self) -> float:
        """In m/s."""
        return self.limiter.limit

    @property
    def alarms(self) -> tuple[AlarmKind, ...]:
        """The kinds that are active."""
        return self._conditions.active

    def load_roll(self, roll: LoadedRoll) -> None:
        """Take a message from the ``roll`` topic. Raises InputError if it cannot be used."""
        before = self.setup
        self._loading.announce(roll, self.status is Status.RUNNING)
        if self.setup is not before and not self.is_idle:
            self.limiter.hold(0.0, "new_roll")

    def assess(
        self, sample: Sample, now: float, *, retained: bool = False, held_s: float = 0.0
    ) -> Assessment:
        """Assess a sample that arrived at `now`, after its sender had held it for `held_s`.

        A retained sample, or one from a backlog, is only described. A late or doubtful one can
        make things worse, but can neither lift the limit nor clear an alarm.
        """
        loading, clock, conditions = self._loading, self._clock, self._conditions
        ts = sample.arrived if sample.ts is None else sample.ts
        fresh = not retained and clock.is_fresh(sample, now - held_s)
        readings = screen(sample, loading)
        step = clock.step if self._recalled_ts is None else self._step_since_recall(ts, fresh)
        if fresh:
            follow(readings, sample, loading, step, clock.time)
        elif not retained:
            loading.roll.follower.advance(readings.rotation or 0.0, step)
        result = self._describe(sample, ts, readings, readings.status if fresh else Status.LATE)
        if not retained:
            conditions.setup, conditions.ts = loading.setup, ts
            if fresh:
                self._silence.hear(conditions, now, clock.time)
                if readings.fault or self._faults.is_alert:
                    self._faults.check(conditions, readings.fault, step, clock.time)
            self._decide(readings, result, min(step, GAP_S))
            if clock.in_order:
                self.latest = result
        elif (readings.vibration_mm or 0) >= loading.setup.unwinder.vibration_limit_mm:
            self._heed_missed_vibration(result)
        result.speed_limit_m_s, result.limit_reason = self.limiter.limit, self.limiter.reason
        result.alarms = conditions.active
        return result

    def tick(self, now: float, *, expect_idle: bool = False) -> None:
        """Let time pass without a sample."""
        conditions, limiter, latest = self._conditions, self.limiter, self.latest
        silent_s = now - self._silence.heard_at
        if silent_s >= self.setup.press.telemetry_timeout_s:
            self.status = Status.NO_DATA
            limiter.fall_back("no_data")
            conditions.setup = self.setup
            conditions.ts = (latest.ts if latest else self._recalled_ts or 0.0) + silent_s
            self._silence.report(conditions, now, limiter.limit, self.is_idle and not expect_idle)
        elif silent_s > 1.5 * limiter.interval_s + 0.2 and not self.is_idle:
            limiter.hold(silent_s, "late_data")
            if self._faults.fault:
                self._faults.persist(conditions, self._faults.fault, silent_s)
            if AlarmKind.SENSOR_FAULT in conditions.severities:
                limiter.fall_back("sensor_fault")
        else:
            return
        status = Status.NO_DATA if self.status is Status.NO_DATA else latest and latest.status
        if latest and (latest.status, latest.alarms) != (status, conditions.active):
            self.latest = replace(
                latest,
                status=status,
                speed_limit_m_s=limiter.limit,
                limit_reason=limiter.reason,
                alarms=conditions.active,
            )

    def is_reporting(self, now: float) -> bool:
        """Whether fresh samples are coming in."""
        silent_s = now - self._silence.heard_at
        return self._silence.has_heard and silent_s < self.setup.press.telemetry_timeout_s / 2

    def summarise(self) -> None:
        """Add a summary of the loaded roll to the events, as at the end of a log."""
        self._loading.summarise()

    def take_events(self) -> list[AlarmChange | RollSummary]:
        """What has happened since this was last asked."""
        changes, summaries = self._conditions.changes, self._loading.summaries
        if not changes and not summaries:
            return []
        self._conditions.changes, self._loading.summaries = [], []
        return [*changes, *summaries]

    def memory(self) -> Memory:
        """Valid until the next sample: encode it at once."""
        ts = self.latest.ts if self.latest else self._recalled_ts
        return Memory(self._loading.memory(), self._conditions.severities, ts, self.is_idle)

    def recall(self, memory: Memory) -> None:
        """Go on where another guard left off. Call it before the first sample."""
        self._loading.recall(memory.loading)
        self._conditions.recall(memory.severities)
        self._recalled_ts, self.is_idle = memory.ts or 0.0, memory.is_idle
        self._faults.is_alert = True
        self.limiter.fall_back("no_data")

    def reconfigure(self, config: Config) -> None:
        """Take another configuration at once. Only a fresh sample can lift the limit to suit it."""
        before = self.setup.parameters
        self._loading.reconfigure(config)
        if self.setup.parameters != before and not self.is_idle:
            self.limiter.hold(0.0, self.limiter.reason)

    def _heed_missed_vibration(self, result: Assessment) -> None:
        """Critical vibration while nobody was watching still bounds the roll that is on."""
        seen_until = self.latest.ts if self.latest else self._recalled_ts
        track = self._loading.roll.follower.track
        is_this_roll = track and (result.diameter_mm or math.inf) < 1.02 * track.diameter
        if is_this_roll and result.web_speed_m_s and result.ts > (seen_until or math.inf):
            self.limiter.cap_below(result, True)
            self.limiter.hold(0.0, "vibration")

    def _step_since_recall(self, ts: float, fresh: bool) -> float:
        if not fresh or self._recalled_ts is None:
            return 0.0
        step, self._recalled_ts = ts - self._recalled_ts, None
        return max(step, 2 * GAP_S) if step >= 0 else 1e6

    def _describe(
        self, sample: Sample, ts: float, readings: Readings, status: Status
    ) -> Assessment:
        setup, learner = self._loading.setup, self._loading.roll.learner
        result = Assessment(setup, ts, status, sample.diameter_mm, sample.rpm, sample.vibration_mm)
        if readings.vibration_mm is not None:
            self._vibration_at = self._clock.time
        result.learning = self._clock.time - self._vibration_at < NO_VIBRATION_S
        if readings.diameter_mm is None:
            return result
        model, diameter = setup.model, readings.diameter_mm / 1e3
        result.configured_chuck_factor = configured = model.chuck_factor_at(diameter)
        result.chuck_factor = configured * learner.scale
        if learner.estimate and learner.uncertainty:
            result.learned_chuck_factor = configured * learner.estimate
            result.chuck_factor_uncertainty = configured * learner.uncertainty
        result.natural_frequency_hz = frequency = model.natural_frequency(diameter) * learner.scale
        result.safe_speed_m_s = setup.unwinder.safety_factor * math.pi * diameter * frequency
        result.rest_paper_mm = (readings.diameter_mm - setup.core_diameter_mm) / 2
        result.in_validated_range = model.is_validated(diameter)
        if readings.rotation is not None:
            result.web_speed_m_s = math.pi * diameter * readings.rotation
            result.frequency_ratio = readings.rotation / frequency
        return result

    def _decide(self, readings: Readings, result: Assessment, step: float) -> None:
        loading, conditions, limiter = self._loading, self._conditions, self.limiter
        roll, status, time = loading.roll, result.status, self._clock.time
        if status is not Status.LATE:
            if status is Status.IDLE and not self.is_idle:
                loading.summarise()
            self.status, self.is_idle = status, status is Status.IDLE
        if status is Status.IDLE:
            self._stand(readings, result)
            return
        trusted = status is Status.RUNNING
        ratio, vibration, track = result.frequency_ratio, readings.vibration_mm, roll.follower.track
        if ratio is not None:
            self._resonance.check(conditions, ratio, result.safe_speed_m_s or 0.0, time, trusted)
        if vibration is not None and readings.status is not Status.IDLE:
            check_vibration(conditions, vibration, time if trusted else None)
            if vibration >= result.setup.unwinder.vibration_limit_mm:
                limiter.cap_below(result, self._clock.in_order)
        elif trusted and roll.tally is None:  # it was the roll before that vibrated
            conditions.clear(AlarmKind.VIBRATION_HIGH, time, "The roll has been changed.", 0.0)

        if trusted and track is not None and ratio is not None:
            learner = roll.learner
            if vibration is not None:
                learner.add(ratio * learner.scale, max(vibration, 0.0), track.diameter, step)
            limiter.follow(result, track, step, self._clock.lag)
            if learner.scale < 1 or AlarmKind.CHUCK_SOFT in conditions.severities:
                self._chuck.check(conditions, learner.scale, result.configured_chuck_factor or 0.0)
            self._slow_down.check(conditions, result, limiter.speed, time)
            if loading.machine.is_needed:
                loading.machine.check(conditions, track, limiter.speed, time)
            self._count(result, track.diameter, step)
        else:
            limiter.hold(
                0.0, "doubtful_data", readings.diameter_mm if self._clock.in_order else None
            )
        if AlarmKind.SENSOR_FAULT in conditions.severities:
            limiter.fall_back("sensor_fault")
        if (
            roll.tally
            and vibration is not None
            and vibration >= (roll.tally.peak_vibration_mm or 0)
        ):
            roll.tally.peak_vibration_mm = vibration

    def _stand(self, readings: Readings, result: Assessment) -> None:
        """An idle arm raises nothing, but a soft chuck stays soft while its roll stays on."""
        roll, time = self._loading.roll, self._clock.time
        roll.learner.pause()
        has_paper = (readings.diameter_mm or 0) > result.setup.splice_diameter * 1e3 + 2
        for kind in self._conditions.active:
            lasts = kind is AlarmKind.CHUCK_SOFT and roll.learner.is_soft and has_paper
            if not lasts and kind not in (AlarmKind.SENSOR_FAULT, AlarmKind.TELEMETRY_LOST):
                self._conditions.clear(kind, time, "The arm is idle.")
        self.limiter.stand(is_empty=readings.diameter_mm is None and result.diameter_mm is not None)

    def _count(self, result: Assessment, diameter_mm: float, step: float) -> None:
        roll = self._loading.roll
        tally = roll.tally = roll.tally or Tally(result.ts, diameter_mm)
        tally.start_diameter_mm = tally.start_diameter_mm or diameter_mm
        result.speed_limit_m_s, result.limit_reason = self.limiter.limit, self.limiter.reason
        tally.add(result, diameter_mm, self.limiter.speed, step)
        if self._clock.time > self._summary_due:
            self._summary_due = self._clock.time + SUMMARY_EVERY_S
            self._loading.summarise()
