"""Telemetry and roll messages from JSON. What cannot be used raises InputError with its cause."""

import json
import math
from typing import Any

from restroll import units
from restroll.errors import InputError, excerpt
from restroll.messages import LoadedRoll, Sample
from restroll.times import parse_time

MAX_MESSAGE_BYTES = 1_000_000

_REQUIRED = ("diameter_mm", "rpm")
_READINGS = {
    key: (name, factor)
    for name in (*_REQUIRED, "vibration_mm", "web_speed_m_s")
    for key, factor in units.spellings(name).items()
}


def parse_json(payload: bytes) -> Any:
    """The value that a payload holds."""
    if len(payload) > MAX_MESSAGE_BYTES:
        raise InputError(f"{len(payload):,} bytes are over the limit of {MAX_MESSAGE_BYTES:,}")
    try:
        return json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON ({error}): {excerpt(payload)}") from None


def read_sample(written: Any, arrived: float) -> Sample:
    """One sample from a JSON object. Keys that mean nothing here are ignored."""
    if not isinstance(written, dict):
        raise InputError(f"a sample should be a JSON object, not {excerpt(written)}")
    readings: dict[str, float | None] = {}
    for key, value in written.items():
        if key in _READINGS:
            name, factor = _READINGS[key]
            readings[name] = _reading(key, value, factor)
    for name in _REQUIRED:
        if name not in readings:
            raise InputError(f"{name} is missing")
    ts = written.get("ts")
    try:
        return Sample(**readings, ts=None if ts is None else parse_time(ts), arrived=arrived)
    except InputError as error:
        raise InputError(f"ts: {error}") from None


def decode_telemetry(payload: bytes, arrived: float) -> tuple[list[Sample], list[str]]:
    """The samples of a message, and the cause for each one that had to be refused."""
    written = parse_json(payload)
    if not isinstance(written, list):
        return [read_sample(written, arrived)], []
    samples, refused = [], []
    for index, item in enumerate(written):
        try:
            # A microsecond apart, so that samples without `ts` keep their order in history.
            samples.append(read_sample(item, arrived + index * 1e-6))
        except InputError as error:
            refused.append(f"sample {index + 1} of {len(written)}: {error}")
    return samples, refused


def decode_roll(payload: bytes) -> LoadedRoll:
    """A roll message. Unknown keys are refused: a misspelt width must not pass for the default."""
    written = parse_json(payload)
    if isinstance(written, dict):
        written.pop("ts", None)
    return LoadedRoll.parse(written, "roll")


def _reading(key: str, value: Any, factor: float) -> float | None:
    if value is None:
        return None
    if type(value) not in (int, float):
        raise InputError(f"{key} should be a number, not {excerpt(value)}")
    number: float = value * factor if abs(value) < 1e300 else math.inf
    return number if math.isfinite(number) else None
