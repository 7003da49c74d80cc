"""The guard of one unwinder."""

import math

from msgspec import Struct
from msgspec.structs import replace

from restroll.config import Config
from restroll.config.setup import Setup
from restroll.guard.clock import SourceClock
from restroll.guard.conditions import Conditions
from restroll.guard.describing import describe
from restroll.guard.follower import GAP_S
from restroll.guard.forecasts import NOTICE_S, ChuckRule, FaultRule, SlowDownRule
from restroll.guard.limiter import Limiter
from restroll.guard.loading import Loading, LoadingMemory
from restroll.guard.roll import Tally
from restroll.guard.rules import VIBRATION_WARNING, WATCHED, ResonanceRule, check_vibration
from restroll.guard.screening import IDLE, LATE, RUNNING, Readings, follow, screen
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

NEAR, VIBRATING, SOFT = AlarmKind.NEAR_RESONANCE, AlarmKind.VIBRATION_HIGH, AlarmKind.CHUCK_SOFT
SLOW_DOWN, FAULT = AlarmKind.SLOW_DOWN_AHEAD, AlarmKind.SENSOR_FAULT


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
        ts = sample.ts
        if ts is None or ts - ts:  # not a finite number
            sample, ts = sample if ts is None else replace(sample, ts=None), sample.arrived
        readings = screen(sample, loading)
        if retained:
            result = describe(sample, ts, readings, LATE, loading)
            self._heed_missed_vibration(readings, result)
        else:
            fresh = clock.is_fresh(sample, now - held_s)
            step = clock.step if self._recalled_ts is None else self._step_since_recall(ts, fresh)
            conditions.ts = ts
            if fresh:
                roll = loading.roll
                follow(readings, sample, loading, step, clock.time)
                conditions.setup, conditions.is_new_roll = loading.setup, loading.roll is not roll
                self._silence.hear(conditions, now, clock.time)
                if readings.fault or self._faults.is_alert:
                    self._faults.check(conditions, readings.fault, step, clock.time)
            else:
                conditions.setup, conditions.is_new_roll = loading.setup, False
                loading.roll.follower.advance(readings.rotation or 0.0, step)
            result = describe(sample, ts, readings, readings.status if fresh else LATE, loading)
            self._decide(readings, result, step if step < GAP_S else GAP_S)
            if clock.in_order:
                self.latest = result
        if readings.vibration_mm is not None:
            self._vibration_at, result.learning = clock.time, True
        else:
            result.learning = clock.time - self._vibration_at < NO_VIBRATION_S
        result.speed_limit_m_s, result.limit_reason = self.limiter.limit, self.limiter.reason
        result.alarms = conditions.active
        return result

    def tick(self, now: float, *, expect_idle: bool = False) -> None:
        """Let time pass without a sample."""
        conditions, limiter, latest = self._conditions, self.limiter, self.latest
        silent_s = now - self._silence.heard_at
        if silent_s >= self._loading.figures.timeout_s:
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
        return self._silence.has_heard and silent_s < self._loading.figures.timeout_s / 2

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

    def _heed_missed_vibration(self, readings: Readings, result: Assessment) -> None:
        """Critical vibration while nobody was watching still bounds the roll that is on."""
        if (readings.vibration_mm or 0) < self._loading.figures.vibration_limit_mm:
            return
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

    def _decide(self, readings: Readings, result: Assessment, step: float) -> None:
        loading, conditions, limiter = self._loading, self._conditions, self.limiter
        roll, status, time = loading.roll, result.status, self._clock.time
        if status is IDLE:
            self._stand(readings, result)
            return
        if status is not LATE:
            self.status, self.is_idle = status, False
        trusted, figures, active = status is RUNNING, loading.figures, conditions.active
        ratio, vibration, track = result.frequency_ratio, readings.vibration_mm, roll.follower.track
        # Here and below, a rule that has nothing to raise and nothing to clear is not called.
        if ratio is not None and (
            ratio > WATCHED * figures.safety_factor or NEAR in active or self._resonance.is_alert
        ):
            self._check_resonance(readings, result, ratio)
        if vibration is None:
            if active and trusted and roll.tally is None:  # it was the roll before that vibrated
                conditions.clear(VIBRATING, time, "The roll has been changed.", 0.0)
        elif vibration >= VIBRATION_WARNING * figures.vibration_limit_mm or VIBRATING in active:
            self._check_vibration(readings, result, vibration)

        if trusted and track is not None and ratio is not None:
            learner = roll.learner
            if vibration is not None:
                learner.add(ratio * learner.scale, vibration, track.diameter, step)
            limiter.follow(result, track, step, self._clock.lag)
            result.speed_limit_m_s, result.limit_reason = limiter.limit, limiter.reason
            if learner.scale < 1.0 or SOFT in active:
                self._chuck.check(conditions, learner.scale, result.configured_chuck_factor or 0.0)
            seconds = result.time_to_limit_s
            if (seconds is not None and seconds <= NOTICE_S) or SLOW_DOWN in active:
                self._slow_down.check(conditions, result, limiter.speed, time)
            if loading.machine.is_needed:
                loading.machine.check(conditions, track, limiter.speed, time)
            roll.tally = roll.tally or Tally(result.ts, track.diameter)
            roll.tally.add(result, track.diameter, limiter.speed, step)
            if time > self._summary_due:
                self._summary_due = time + SUMMARY_EVERY_S
                loading.summarise()
        else:
            reading = readings.diameter_mm if self._clock.in_order else None
            limiter.hold(0.0, "doubtful_data", reading)
        if FAULT in active:
            limiter.fall_back("sensor_fault")
        tally = roll.tally
        if tally and vibration is not None and vibration >= (tally.peak_vibration_mm or 0.0):
            tally.peak_vibration_mm = vibration

    def _check_resonance(self, readings: Readings, result: Assessment, ratio: float) -> None:
        if readings.expected_mm is not None:  # one spike of the diameter is no reason for an alarm
            model, scale = self._loading.figures.model, self._loading.roll.learner.scale
            frequency = model.natural_frequency(readings.expected_mm / 1e3) * scale
            ratio = min(ratio, (readings.rotation or 0.0) / frequency)
        time, trusted = self._clock.time, result.status is RUNNING
        self._resonance.check(self._conditions, ratio, self.limiter.floor, time, trusted)

    def _check_vibration(self, readings: Readings, result: Assessment, vibration: float) -> None:
        if readings.status is not IDLE:
            time = self._clock.time if result.status is RUNNING else None
            check_vibration(self._conditions, vibration, time)
            if vibration >= self._loading.figures.vibration_limit_mm:
                self.limiter.cap_below(result, self._clock.in_order)

    def _stand(self, readings: Readings, result: Assessment) -> None:
        """An idle arm raises nothing, but a soft chuck stays soft while its roll stays on."""
        roll, time = self._loading.roll, self._clock.time
        if not self.is_idle:
            self._loading.summarise()
        self.status, self.is_idle = IDLE, True
        roll.learner.pause()
        has_paper = (readings.diameter_mm or 0) > result.setup.splice_diameter * 1e3 + 2
        for kind in self._conditions.active:
            lasts = kind is AlarmKind.CHUCK_SOFT and roll.learner.is_soft and has_paper
            if not lasts and kind not in (AlarmKind.SENSOR_FAULT, AlarmKind.TELEMETRY_LOST):
                self._conditions.clear(kind, time, "The arm is idle.")
        self.limiter.stand(is_empty=readings.diameter_mm is None and result.diameter_mm is not None)
