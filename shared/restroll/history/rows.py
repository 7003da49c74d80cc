"""From the guard's results to rows, and what the packed columns mean."""

import hashlib
import json
import struct
import zlib
from functools import cache
from typing import Any

from restroll.alarms import AlarmEvent
from restroll.config.setup import Setup
from restroll.messages import AlarmKind, Assessment, Sample, Status

_STATUSES = tuple(Status)
_STATUS_BITS = 3
_READINGS = struct.Struct("<3d")


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


def digest_of(*values: Any) -> str:
    """Names a row by its content, so that writing it twice doubles nothing."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


@cache
def pack_flags(status: Status, alarms: tuple[AlarmKind, ...]) -> int:
    """The status's position in the lowest three bits; above them, one bit for each alarm kind."""
    bits = sum(1 << bit for bit, kind in enumerate(AlarmKind) if kind in alarms)
    return bits << _STATUS_BITS | _STATUSES.index(status)


@cache
def unpack_flags(flags: int) -> tuple[Status, tuple[AlarmKind, ...]]:
    alarms = (kind for bit, kind in enumerate(AlarmKind) if flags >> _STATUS_BITS + bit & 1)
    return _STATUSES[flags & (1 << _STATUS_BITS) - 1], tuple(alarms)


def sample_row(
    unwinder_id: int, setup_id: int, sample: Sample, assessment: Assessment
) -> tuple[Any, ...]:
    """In the order of the table's columns."""
    ts_us = round(assessment.ts * 1e6)
    readings = _READINGS.pack(sample.diameter_mm or 0, sample.rpm or 0, sample.vibration_mm or 0)
    return (
        unwinder_id,
        ts_us,
        zlib.crc32(readings) & 0x7FFFFF,  # three bytes in SQLite
        round(sample.arrived * 1e6) - ts_us,
        setup_id,
        sample.diameter_mm,
        sample.rpm,
        sample.vibration_mm,
        sample.web_speed_m_s,
        assessment.natural_frequency_hz,
        round(assessment.speed_limit_m_s * 1e3),
        pack_flags(assessment.status, assessment.alarms),
    )


def setup_row(unwinder_id: int, setup: Setup) -> dict[str, Any]:
    row = {"unwinder_id": unwinder_id, "roll_id": setup.roll_id, "parameters": setup.parameters}
    return {**row, "digest": digest_of(row)}


def event_row(setup_id: int, event: AlarmEvent) -> dict[str, Any]:
    alarm = event.alarm
    row = {
        "ts_us": microseconds(alarm.ts),
        "recorded_us": microseconds(event.recorded),
        "press": alarm.press,
        "unwinder": alarm.unwinder,
        "kind": alarm.kind.value,
        "action": event.action,
        "active": alarm.active,
        "state": alarm.state,
        "severity": alarm.severity.label,
        "message": alarm.message,
    }
    return {**row, "setup_id": setup_id, "digest": digest_of(row)}
