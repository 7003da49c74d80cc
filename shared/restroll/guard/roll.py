"""All that the guard knows of the roll that is loaded. It outlives a restart of the service."""

from msgspec import Struct, field

from restroll.config.setup import Setup
from restroll.guard.follower import Follower
from restroll.guard.learning import Learner
from restroll.messages import Assessment, RollSummary

YOUNG_S = 30.0  # of running; until then a roll message and a jump in diameter mean the same roll


class Tally(Struct):
    """What goes into the roll's summary."""

    started: float
    start_diameter_mm: float
    ended: float = 0.0
    end_diameter_mm: float = 0.0
    running_s: float = 0.0
    peak_vibration_mm: float | None = None
    peak_ratio: float = 0.0
    cruise_m_s: float = 0.0
    time_lost_s: float = 0.0

    def add(self, result: Assessment, diameter_mm: float, speed: float, seconds: float) -> None:
        self.ended, self.end_diameter_mm = result.ts, diameter_mm
        self.running_s += seconds
        if not self.start_diameter_mm:
            self.start_diameter_mm = diameter_mm
        ratio = result.frequency_ratio or 0.0
        if ratio > self.peak_ratio:
            self.peak_ratio = ratio
        # Time is lost against the speed that the press ran at before the limit held it back.
        if speed > self.cruise_m_s:
            self.cruise_m_s = speed
        elif result.speed_limit_m_s < self.cruise_m_s and result.limit_reason != "top_speed":
            held_to = max(speed, result.speed_limit_m_s)
            self.time_lost_s += seconds * (1 - held_to / self.cruise_m_s)


class Roll(Struct):
    follower: Follower = field(default_factory=Follower)
    learner: Learner = field(default_factory=Learner)
    tally: Tally | None = None
    """From its first turn."""
    vibration_cap_m_s: float | None = None
    was_announced: bool = False

    @property
    def is_young(self) -> bool:
        return self.tally is None or self.tally.running_s < YOUNG_S

    def summary(self, setup: Setup) -> RollSummary | None:
        """None for a roll that has not run."""
        tally, learner, track = self.tally, self.learner, self.follower.track
        if tally is None:
            return None
        configured = setup.model.chuck_factor_at(setup.splice_diameter)
        return RollSummary(
            setup,
            tally.started,
            tally.ended,
            start_diameter_mm=tally.start_diameter_mm,
            end_diameter_mm=tally.end_diameter_mm,
            running_s=tally.running_s,
            caliper_um=track.caliper * 1e3 if track and track.caliper else None,
            configured_chuck_factor=configured,
            learned_chuck_factor=learner.estimate and learner.estimate * configured,
            chuck_factor_uncertainty=learner.uncertainty and learner.uncertainty * configured,
            chuck_soft=learner.is_soft,
            eccentricity_mm=learner.eccentricity_mm,
            peak_vibration_mm=tally.peak_vibration_mm,
            least_margin=1 - tally.peak_ratio,
            time_lost_s=tally.time_lost_s,
        )
