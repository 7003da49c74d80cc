"""What goes into the guard and what comes out. Fields carry the units of the interface."""

from enum import IntEnum, StrEnum
from typing import Any

from msgspec import Struct
from pydantic import Field

from restroll.config.materials import RollWidth
from restroll.config.setup import Setup
from restroll.documents import Table
from restroll.times import format_time

Document = dict[str, Any]


class AlarmKind(StrEnum):
    # History stores a kind as the bit of its position here: add new kinds at the end.
    NEAR_RESONANCE = "near_resonance"
    VIBRATION_HIGH = "vibration_high"
    TELEMETRY_LOST = "telemetry_lost"
    SLOW_DOWN_AHEAD = "slow_down_ahead"
    CHUCK_SOFT = "chuck_soft"
    SENSOR_FAULT = "sensor_fault"
    ROLLER_CRITICAL_SPEED = "roller_critical_speed"
    CORE_OVERLOAD = "core_overload"
    HISTORY_AT_RISK = "history_at_risk"


class Severity(IntEnum):
    NONE = 0
    ADVISORY = 1
    WARNING = 2
    CRITICAL = 3

    @property
    def label(self) -> str:
        return self.name.lower()


class Status(StrEnum):
    """How far an assessment can be relied on. History stores the position: add at the end."""

    RUNNING = "running"
    IDLE = "idle"
    DOUBTFUL = "doubtful"
    LATE = "late"
    NO_DATA = "no_data"


class Sample(Struct, gc=False):
    """One set of readings; None is an unknown one. Times are epoch seconds."""

    diameter_mm: float | None
    rpm: float | None
    vibration_mm: float | None = None
    ts: float | None = None
    """By the sender's clock."""
    arrived: float = 0.0
    """By the monitor's clock; stands in for a missing `ts`."""
    web_speed_m_s: float | None = None
    """Measured on the press, to check rpm against."""
    once_per_turn_mm: float | None = None
    twice_per_turn_mm: float | None = None
    """Known only from a waveform, whose overall amplitude is `vibration_mm`."""


class LoadedRoll(Table):
    """A message on the ``roll`` topic."""

    roll_id: str | None = Field(
        None, max_length=200, pattern=r"^[^\x00]*$", coerce_numbers_to_str=True
    )
    core: str | None = None
    paper: str | None = None
    roll_width_mm: RollWidth | None = None


class Assessment(Struct, gc=False):
    """What the guard makes of one sample."""

    setup: Setup
    ts: float
    status: Status
    diameter_mm: float | None
    rpm: float | None
    vibration_mm: float | None
    web_speed_m_s: float | None = None
    natural_frequency_hz: float | None = None
    chuck_factor: float | None = None
    frequency_ratio: float | None = None
    safe_speed_m_s: float | None = None
    speed_limit_m_s: float = 0.0
    limit_reason: str = ""
    rest_paper_mm: float | None = None
    in_validated_range: bool | None = None
    time_to_splice_s: float | None = None
    time_to_limit_s: float | None = None
    lowest_safe_speed_m_s: float | None = None
    caliper_um: float | None = None
    learning: bool = False
    configured_chuck_factor: float | None = None
    learned_chuck_factor: float | None = None
    chuck_factor_uncertainty: float | None = None
    once_per_turn_mm: float | None = None
    twice_per_turn_mm: float | None = None
    alarms: tuple[AlarmKind, ...] = ()

    def document(self) -> Document:
        """As it is published and printed."""
        setup = self.setup
        document: Document = {
            "press": setup.press_name,
            "unwinder": setup.unwinder_name,
            "ts": format_time(self.ts),
            "roll_id": setup.roll_id,
            "core": setup.unwinder.core,
            "paper": setup.unwinder.paper,
            "roll_width_mm": setup.unwinder.roll_width_mm,
        }
        for name in ASSESSED:
            value = getattr(self, name)
            computed = type(value) is float and name not in READINGS
            document[name] = round(value, 5) if computed else value
        return document


READINGS = ("diameter_mm", "rpm", "vibration_mm")
ASSESSED = Assessment.__struct_fields__[2:]


class AlarmChange(Struct, frozen=True):
    """An alarm condition came, went or changed in severity. `ts` is on the samples' clock."""

    setup: Setup
    kind: AlarmKind
    active: bool
    severity: Severity
    message: str
    ts: float


class RollSummary(Struct, frozen=True):
    """One roll as far as it has run. Chuck factors are those at the splice diameter."""

    setup: Setup
    started: float
    ended: float
    start_diameter_mm: float
    end_diameter_mm: float
    running_s: float
    caliper_um: float | None
    configured_chuck_factor: float
    learned_chuck_factor: float | None
    chuck_factor_uncertainty: float | None
    chuck_soft: bool
    eccentricity_mm: float | None
    peak_vibration_mm: float | None
    least_margin: float
    """One less the highest frequency ratio."""
    time_lost_s: float


class SpeedLimit(Struct, frozen=True):
    """How fast a press may run, why, and which unwinder or roller says so."""

    speed_limit_m_s: float
    reason: str
    limited_by: str | None
