"""The part of the Sparkplug B payload that a host needs, from and to protobuf's wire format.

Field numbers and data types are those of the Sparkplug 3.0 specification, chapter 6.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

from msgspec import Struct

from restroll.errors import InputError
from restroll.ingest.payloads import MAX_MESSAGE_BYTES, check_size

MAX_METRICS = 50_000
MAX_FIELDS = 12 * MAX_METRICS
MAX_TEMPLATE_DEPTH = 8
LONGEST_NAME = 500  # each member of a template repeats its owner's name

_VARINT, _EIGHT_BYTES, _SIZED, _FOUR_BYTES = 0, 1, 2, 5
_BOOLEAN = 11
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_ARRAY_FORMATS = dict(zip(range(22, 32), "bhiqBHIQfd", strict=True))
_NUMBERED = {2: "alias", 3: "timestamp_ms", 4: "datatype", 5: "is_historical", 7: "is_null"}
_COMPRESSED = b"SPBV1.0_COMPRESSED"


class Metric(Struct, gc=False):
    name: str | None = None
    alias: int | None = None
    timestamp_ms: int | None = None
    datatype: int | None = None
    is_historical: bool = False
    is_null: bool = False
    quality: int | str | None = None
    raw: Any = None
    is_member: bool = False
    """Of a template; its `alias` is then that of the outermost one."""

    def value(self, datatype: int | None) -> Any:
        """Data messages may leave the type out, so the caller passes that of the birth."""
        raw = self.raw
        if self.is_null:
            return None
        if type(raw) is int:
            if datatype is None:
                raise InputError("an integer of no known type may be signed or not")
            if bits := _SIGNED_BITS.get(datatype):
                # Publishers widen a negative number to 32 or 64 bits, or not at all.
                return (raw + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
        elif isinstance(raw, bytes):
            code = _ARRAY_FORMATS.get(datatype or 0)
            if code is None or len(raw) % struct.calcsize(f"<{code}"):
                raise InputError(f"data type {datatype} is neither a number nor an array of them")
            return struct.unpack(f"<{len(raw) // struct.calcsize(f'<{code}')}{code}", raw)
        return raw


class Payload(Struct):
    timestamp_ms: int | None
    seq: int | None
    metrics: list[Metric]


def decode(data: bytes) -> Payload:
    """Members of a template come as metrics named ``Instance/Member``. Raises InputError."""
    check_size(data)
    try:
        return _Reader().payload(data, may_unpack=True)
    except (IndexError, zlib.error):
        raise InputError("not a Sparkplug B payload: it is cut short or garbled") from None


def rebirth_request(timestamp_ms: int) -> bytes:
    stamp = _varint(timestamp_ms)
    metric = _sized(1, b"Node Control/Rebirth") + _key(3, _VARINT) + stamp
    metric += _key(4, _VARINT) + _varint(_BOOLEAN) + _key(14, _VARINT) + _varint(True)
    return _key(1, _VARINT) + stamp + _sized(2, metric)


class _Reader:
    """Counts what it reads, so that no payload keeps the monitor's loop for long."""

    def __init__(self) -> None:
        self._fields = self._metrics = 0

    def payload(self, data: bytes, may_unpack: bool) -> Payload:
        payload, uuid, body = Payload(None, None, []), b"", b""
        for field, kind, value in self._each_field(data):
            if (field, kind) == (1, _VARINT):
                payload.timestamp_ms = value
            elif (field, kind) == (2, _SIZED):
                payload.metrics += self._metric(value, 0)
            elif (field, kind) == (3, _VARINT):
                payload.seq = value
            elif (field, kind) == (4, _SIZED):
                uuid = value
            elif (field, kind) == (5, _SIZED):
                body = value
        if uuid != _COMPRESSED or not may_unpack:
            return payload
        unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)  # zlib or gzip, by its header
        unpacked = unpacker.decompress(body, MAX_MESSAGE_BYTES)
        if not unpacker.eof:
            raise InputError(f"cut short, or unpacks to over the limit of {MAX_MESSAGE_BYTES:,}")
        inner = self.payload(unpacked, may_unpack=False)
        inner.seq = payload.seq if inner.seq is None else inner.seq
        return inner

    def _metric(self, data: bytes, depth: int) -> list[Metric]:
        self._metrics += 1
        if self._metrics > MAX_METRICS:
            raise InputError(f"it has more metrics than the limit of {MAX_METRICS:,}")
        metric, template = Metric(), b""
        for field, kind, value in self._each_field(data):
            if kind == _VARINT:
                if field in (10, 11, 14):
                    metric.raw = bool(value) if field == 14 else value
                elif name := _NUMBERED.get(field):
                    setattr(metric, name, value)
            elif kind == _FOUR_BYTES and field == 12:
                # Seven digits are all that a float has: 191.3 is not 191.3000030517578.
                metric.raw = float(f"{struct.unpack('<f', value)[0]:.7g}")
            elif kind == _EIGHT_BYTES and field == 13:
                metric.raw = struct.unpack("<d", value)[0]
            elif kind == _SIZED:
                if field == 1:
                    metric.name = value[:LONGEST_NAME].decode(errors="replace") or None
                elif field == 9:
                    metric.quality = self._quality(value)
                elif field == 15:
                    metric.raw = value.decode(errors="replace")
                elif field in (16, 17):
                    metric.raw = value
                elif field == 18:
                    template = value
        return [metric, *self._members(metric, template, depth)] if template else [metric]

    def _members(self, owner: Metric, template: bytes, depth: int) -> Iterator[Metric]:
        if depth >= MAX_TEMPLATE_DEPTH:
            raise InputError(f"templates are nested over the limit of {MAX_TEMPLATE_DEPTH} levels")
        for field, kind, value in self._each_field(template):
            for member in self._metric(value, depth + 1) if (field, kind) == (2, _SIZED) else ():
                # An owner that comes by alias is named by the birth, so the name waits for that.
                member.name = f"{owner.name or ''}/{member.name}"
                member.alias, member.is_member = owner.alias, True
                member.timestamp_ms = member.timestamp_ms or owner.timestamp_ms
                member.is_historical = member.is_historical or owner.is_historical
                member.quality = owner.quality if member.quality is None else member.quality
                yield member

    def _quality(self, properties: bytes) -> int | str | None:
        sized = [(f, value) for f, kind, value in self._each_field(properties) if kind == _SIZED]
        keys = [value.lower() for field, value in sized if field == 1]
        values = [value for field, value in sized if field == 2]
        for field, kind, value in self._each_field(
            dict(zip(keys, values, strict=False)).get(b"quality", b"")
        ):
            if field in (3, 4) and kind == _VARINT:
                return int(value)
            if (field, kind) == (8, _SIZED):
                return str(value.decode(errors="replace"))
        return None

    def _each_field(self, data: bytes) -> Iterator[tuple[int, int, Any]]:
        at, end = 0, len(data)
        while at < end:
            self._fields += 1
            if self._fields > MAX_FIELDS:
                raise InputError(f"it has more fields than the limit of {MAX_FIELDS:,}")
            key, at = _read_varint(data, at)
            kind = key & 7
            if kind == _VARINT:
                number, at = _read_varint(data, at)
                yield key >> 3, kind, number
                continue
            if kind == _SIZED:
                size, at = _read_varint(data, at)
            elif kind in (_EIGHT_BYTES, _FOUR_BYTES):
                size = 8 if kind == _EIGHT_BYTES else 4
            else:
                raise IndexError
            at += size
            if at > end:
                raise IndexError
            yield key >> 3, kind, data[at - size : at]


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    if data[at] < 0x80:
        return data[at], at + 1
    number = 0
    for index in range(10):
        number |= (data[at + index] & 0x7F) << 7 * index
        if data[at + index] < 0x80:
            return number % 2**64, at + index + 1
    raise IndexError


def _varint(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _varint(number >> 7)


def _key(field: int, kind: int) -> bytes:
    return _varint(field << 3 | kind)


def _sized(field: int, data: bytes) -> bytes:
    return _key(field, _SIZED) + _varint(len(data)) + data
