"""Messages on the standard topics. What cannot be used raises InputError with its cause."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

import msgspec

from restroll.errors import InputError, excerpt
from restroll.ingest.dialect import Dialect
from restroll.ingest.payloads import MAX_BATCH, MAX_MESSAGE_BYTES, check_batch, parse_json
from restroll.ingest.samples import finite, rpm_from_web, with_vibration
from restroll.ingest.standard_keys import Meaning, meaning_of
from restroll.ingest.vibration import Amplitudes, check_waveforms, read_block
from restroll.messages import LoadedRoll, Sample
from restroll.numerals import PADDING
from restroll.times import LATEST, from_epoch

# Between a batch's arrival times, so that its order is kept. At 1e-6, two may round alike.
APART_S = 2e-6

Found = list[tuple[Meaning, str, Any]]


class _Clean(msgspec.Struct, gc=False, forbid_unknown_fields=True):
    """Any other key may be a reading in another unit, and so needs the tolerant decoder."""

    diameter_mm: float | None
    rpm: float | None
    vibration_mm: float | None = None
    ts: datetime | int | float | None = None
    web_speed_m_s: float | None = None


_decode_clean: Callable[[bytes], Any] = msgspec.json.Decoder(_Clean | list[_Clean]).decode


def decode_clean(payload: bytes, arrived: float, dialect: Dialect) -> list[Sample] | None:
    """The quick way, for messages that follow the interface to the letter; else None."""
    if len(payload) > MAX_MESSAGE_BYTES:
        return None
    samples: list[Sample] = []
    try:
        decoded = _decode_clean(payload)
        if type(decoded) is not list:
            decoded = (decoded,)
        elif len(decoded) > MAX_BATCH:
            return None
        for index, clean in enumerate(decoded):
            ts, came = clean.ts, arrived + index * APART_S
            if ts is not None:
                if type(ts) is not datetime:
                    ts = from_epoch(ts)
                else:
                    ts = ts.timestamp() if ts.tzinfo else dialect.time(ts, came)
                if not 0 <= ts < LATEST:
                    return None
            samples.append(
                Sample(
                    clean.diameter_mm, clean.rpm, clean.vibration_mm, ts, came, clean.web_speed_m_s
                )
            )
    except (msgspec.DecodeError, ValueError):
        return None
    return samples


def decode_tolerantly(
    payload: bytes, arrived: float, dialect: Dialect
) -> tuple[list[Sample], list[str]]:
    """The samples of a message, and the cause for each sample or reading that was refused."""
    written = parse_json(payload)
    refused: list[str] = []
    if not isinstance(written, list):
        return [_read(written, arrived, dialect, refused)], refused
    check_batch(len(written))
    samples, waveforms = [], 0
    for index, item in enumerate(written):
        causes: list[str] = []
        try:
            samples.append(_read(item, arrived + index * APART_S, dialect, causes))
        except InputError as error:
            causes.append(str(error))
        else:
            if samples[-1].once_per_turn_mm is not None:
                check_waveforms(waveforms := waveforms + 1)
        for cause in causes:
            refused.append(f"sample {index + 1} of {len(written)}: {cause}")
    return samples, refused


def read_sample(written: Any, arrived: float, dialect: Dialect | None = None) -> Sample:
    """One sample from a JSON object. Keys that mean nothing here are ignored."""
    causes: list[str] = []
    sample = _read(written, arrived, dialect or Dialect(), causes)
    if causes:
        raise InputError(causes[0])
    return sample


def decode_roll(payload: bytes, dialect: Dialect | None = None) -> LoadedRoll:
    """A roll message. Unknown keys are refused: a misspelt width must not pass for the default."""
    written = parse_json(payload)
    if not isinstance(written, dict):
        raise InputError(f"roll: should be a JSON object, not {excerpt(written)}")
    roll = {}
    for spelt, value in written.items():
        key = spelt.strip(PADDING).lower()
        if isinstance(value, str):
            value = value.strip(PADDING) or None
            if key.startswith("roll_width"):
                try:
                    value = (dialect or Dialect()).number(value)
                except InputError as error:
                    raise InputError(f"roll: {excerpt(key)}: {error}") from None
        if key not in ("ts", "timestamp"):
            roll[key] = value
    return LoadedRoll.parse(roll, "roll")


def _read(written: Any, arrived: float, dialect: Dialect, causes: list[str]) -> Sample:
    """A reading that a sample can do without is unknown if it is unreadable, with a cause."""
    if not isinstance(written, dict):
        raise InputError(f"a sample should be a JSON object, not {excerpt(written)}")
    found: dict[str, Found] = {}
    for key, value in written.items():
        if meaning := meaning_of(key):
            if meaning.reading in found:
                found[meaning.reading].append((meaning, key, value))
                found[meaning.reading].sort(key=lambda each: each[0].rank)
            else:
                found[meaning.reading] = [(meaning, key, value)]
    if "diameter_mm" not in found:
        raise InputError("diameter_mm is missing")
    sample = Sample(_number(found["diameter_mm"], dialect), None, arrived=arrived)
    if "rpm" in found:
        sample.rpm = _number(found["rpm"], dialect)
    elif "web_speed_m_s" in found:
        sample.rpm = rpm_from_web(_number(found.pop("web_speed_m_s"), dialect), sample.diameter_mm)
    else:
        raise InputError("rpm is missing")
    if "ts" in found:
        try:
            sample.ts = dialect.time(found["ts"][0][2], arrived)
        except InputError as error:
            raise InputError(f"ts: {error}") from None
    elif "timestamp" in found:
        with suppress(InputError):  # outside the interface, so it may mean something else
            sample.ts = dialect.time(found["timestamp"][0][2], arrived)
    if "web_speed_m_s" in found:
        try:
            sample.web_speed_m_s = _number(found["web_speed_m_s"], dialect)
        except InputError as error:
            causes.append(str(error))
    return with_vibration(sample, _vibration(found, sample.rpm, dialect, causes))


def _number(found: Found, dialect: Dialect) -> float | None:
    for meaning, key, value in found:
        try:
            number = finite(dialect.number(value), meaning.factor)
        except InputError as error:
            raise InputError(f"{_printable(key)}: {error}") from None
        if number is not None:
            return number
    return None


def _vibration(
    found: dict[str, Found], rpm: float | None, dialect: Dialect, causes: list[str]
) -> Amplitudes | None:
    for meaning, key, written in found.get("vibration", ()):
        form = meaning.form
        assert form is not None
        try:
            value = (
                read_block(written, _number(found.get("sample_rate_hz", []), dialect), dialect)
                if form.is_waveform
                else dialect.number(written)
            )
            if value is not None and (amplitudes := form.amplitudes(value, rpm)):
                return amplitudes
        except InputError as error:
            causes.append(f"{_printable(key)}: {error}")
    return None


def _printable(key: str) -> str:
    return key if key.isprintable() else excerpt(key)
