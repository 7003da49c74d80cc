"""What is handed to history, as plain data. The spool stores it: give each new field a default.

Instants are epoch seconds. A setup is named by its digest.
"""

import hashlib
import json
import struct
import zlib
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from msgspec import Struct

from restroll.alarms import AlarmEvent
from restroll.config.setup import Setup
from restroll.messages import AlarmKind, Assessment, RollSummary, Sample, Status

SampleRow = tuple[
    int, int, int, float | None, float | None, float | None, float | None, float | None, int, int
]
"""ts_us, digest, lag_us, diameter_mm, rpm, vibration_mm, measured_speed_m_s,
natural_frequency_hz, speed_limit_mm_s, flags."""

_STATUSES = tuple(Status)
_STATUS_BITS = 3
_pack_readings = struct.Struct("<3d").pack


class SetupRecord(Struct, frozen=True):
    digest: str
    press: str
    unwinder: str
    roll_id: str | None
    parameters: dict[str, Any]


class JournalEntry(Struct, frozen=True):
    """Who did what and when. `kind` is an alarm's, or ``configuration`` or ``roll``."""

    ts: float
    """On the samples' clock."""
    recorded: float
    """On the monitor's clock."""
    press: str
    unwinder: str
    kind: str
    action: str
    message: str
    active: bool | None = None
    state: str | None = None
    severity: str | None = None
    user: str | None = None
    comment: str | None = None
    setup: str | None = None


class RollRecord(Struct, frozen=True):
    """A later record of the same unwinder and `started` replaces an earlier one."""

    setup: str
    started: float
    figures: dict[str, Any]
    """The other fields of RollSummary."""


class LimitRecord(Struct, frozen=True):
    """A press's limit as it was published. It holds until the next record."""

    press: str
    recorded: float
    speed_limit_m_s: float
    reason: str
    limited_by: str | None


class Batch(Struct, omit_defaults=True):
    """Records to be written together, with every setup that they name."""

    setups: dict[str, SetupRecord] = {}
    samples: dict[str, list[SampleRow]] = {}
    journal: list[JournalEntry] = []
    rolls: list[RollRecord] = []
    limits: list[LimitRecord] = []

    def __bool__(self) -> bool:
        return bool(self.samples or self.journal or self.rolls or self.limits)

    @property
    def sample_count(self) -> int:
        return sum(map(len, self.samples.values()))

    def rows_of(self, setup: Setup) -> list[SampleRow]:
        """The list to which that setup's sample rows are appended."""
        return self.samples.setdefault(self._name(setup), [])

    def add_event(self, event: AlarmEvent) -> None:
        alarm = event.alarm
        self.journal.append(
            JournalEntry(
                alarm.ts,
                alarm.recorded,
                alarm.press,
                alarm.unwinder,
                alarm.kind.value,
                event.action.value,
                alarm.message,
                alarm.active,
                alarm.state.value,
                alarm.severity.label,
                event.user,
                event.comment,
                self._name(event.setup) if event.setup else None,
            )
        )

    def add_roll(self, summary: RollSummary) -> None:
        figures = {name: getattr(summary, name) for name in summary.__struct_fields__[2:]}
        self.rolls.append(RollRecord(self._name(summary.setup), summary.started, figures))

    def extend(self, later: "Batch") -> None:
        self.setups.update(later.setups)
        for setup, rows in later.samples.items():
            self.samples.setdefault(setup, []).extend(rows)
        self.journal += later.journal
        self.rolls += later.rolls
        self.limits += later.limits

    def _name(self, setup: Setup) -> str:
        record = _records.get(setup)
        if record is None:
            content = (setup.press_name, setup.unwinder_name, setup.roll_id, setup.parameters)
            record = _records[setup] = SetupRecord(digest_of(*content), *content)
        self.setups[record.digest] = record
        return record.digest


_records: WeakKeyDictionary[Setup, SetupRecord] = WeakKeyDictionary()


def digest_of(*values: Any) -> str:
    """Names a record by its content, so that writing it twice doubles nothing."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


def sample_row(sample: Sample, assessment: Assessment) -> SampleRow:
    ts_us = round(assessment.ts * 1e6)
    diameter, rpm, vibration = sample.diameter_mm, sample.rpm, sample.vibration_mm
    return (
        ts_us,
        zlib.crc32(_pack_readings(diameter or 0, rpm or 0, vibration or 0)) & 0x7FFFFF,  # 3 bytes
        round(sample.arrived * 1e6) - ts_us,
        diameter,
        rpm,
        vibration,
        sample.web_speed_m_s,
        assessment.natural_frequency_hz,
        round(assessment.speed_limit_m_s * 1e3),
        pack_flags(assessment.status, assessment.alarms),
    )


@cache
def pack_flags(status: Status, alarms: tuple[AlarmKind, ...]) -> int:
    """The status's position in the lowest three bits; above them, one bit for each alarm kind."""
    bits = sum(1 << bit for bit, kind in enumerate(AlarmKind) if kind in alarms)
    return bits << _STATUS_BITS | _STATUSES.index(status)


@cache
def unpack_flags(flags: int) -> tuple[Status, tuple[AlarmKind, ...]]:
    alarms = (kind for bit, kind in enumerate(AlarmKind) if flags >> _STATUS_BITS + bit & 1)
    return _STATUSES[flags & (1 << _STATUS_BITS) - 1], tuple(alarms)
