"""Just enough of protobuf's encoding to write Sparkplug payloads, wrong ones too."""

import struct

INT8, INT16, INT32, INT64, UINT32, UINT64, DOUBLE, FLOAT_ARRAY = 1, 2, 3, 4, 7, 8, 10, 30


def varint(number):
    groups = [number >> shift & 127 for shift in range(0, number.bit_length() or 1, 7)]
    return bytes([*(group | 128 for group in groups[:-1]), groups[-1]])


def field(number, value):
    if value is None:
        return b""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    if isinstance(value, float):
        return varint(number << 3 | 1) + struct.pack("<d", value)
    data = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(data)) + data


def metric(name=None, value=None, datatype=None, alias=None, more=b""):
    place = {int: 11, float: 13, str: 15, bytes: 16}.get(type(value))
    written = field(place, value) if place else field(7, True)
    return field(1, name) + field(2, alias) + field(4, datatype) + written + more


def payload(seq, *metrics, timestamp_ms=None):
    return field(1, timestamp_ms) + b"".join(field(2, each) for each in metrics) + field(3, seq)
