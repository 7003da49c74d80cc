"""An edge node's session as timelines, without a broker."""

import math
import struct
import zlib

import pytest

from restroll.ingest.sparkplug.nodes import Nodes
from tests.ingest.feeding import mapped
from tests.ingest.protobuf import (
    DOUBLE,
    FLOAT_ARRAY,
    INT8,
    INT16,
    INT32,
    INT64,
    UINT32,
    UINT64,
    field,
    metric,
    payload,
)

SOURCE = 'sparkplug = "g/n"\ndiameter = {metric = "D", unit = "mm"}\nrpm = {metric = "N"}\n'
BIRTH, DATA, DEATH, COMMAND = (f"spBv1.0/g/N{kind}/n" for kind in ("BIRTH", "DATA", "DEATH", "CMD"))


def birth(seq=0, rpm=382, datatype=INT16, more=()):
    metrics = (metric("D", 600.0, DOUBLE, 1), metric("N", rpm, datatype, 2), *more)
    return payload(seq, metric("bdSeq", 5, UINT64), *metrics)


def diameter(seq, value=599.0):
    return payload(seq, metric(alias=1, value=value))


@pytest.fixture
def node():
    feeder = mapped(SOURCE, decoder=Nodes)
    assert feeder.send(BIRTH, birth(seq=254)) == [(600, 382, None)]
    return feeder


def test_seq_wraps_and_a_repeated_message_is_no_gap(node):
    assert node.send(DATA, diameter(255)) == [(599, 382, None)]
    assert node.send(DATA, diameter(255)) == []
    assert node.send(DATA, diameter(0), after_s=3600) == [(599, 382, None)]
    assert not node.causes
    assert not node.decoder.rebirths_due(node.now)


def test_after_a_gap_nothing_old_is_trusted_until_the_next_birth(node):
    assert node.send(DATA, diameter(1)) == []
    assert "seq went from 254 to 1" in node.causes[0]
    assert node.decoder.rebirths_due(node.now) == [COMMAND]
    named = payload(2, metric("D", 598.0, DOUBLE))
    assert node.send(DATA, named, after_s=3) == [(598, None, None)]


def test_rebirth_requests_are_throttled():
    node, asked = mapped(SOURCE, decoder=Nodes), []
    for step in range(600):
        node.send(DATA, diameter(step % 256), after_s=0.1)
        asked += node.decoder.rebirths_due(node.now)
    assert 10 <= len(asked) <= 14  # in a minute


def test_a_death_counts_only_with_the_births_bd_seq(node):
    assert node.send(DEATH, payload(None, metric("bdSeq", 4, UINT64))) == []
    assert node.send(DATA, diameter(255)) == [(599, 382, None)]
    assert node.send(DEATH, payload(None, metric("bdSeq", 5, UINT64))) == [(None, None, None)]


@pytest.mark.parametrize(
    ("datatype", "sent", "expected"),
    [
        (INT8, 169, -87),
        (INT16, 65449, -87),
        (INT16, 4294967209, -87),
        (INT16, 2**64 - 87, -87),
        (INT32, 4294967209, -87),
        (INT64, 2**64 - 87, -87),
        (UINT32, 4294967209, 4294967209),
    ],
)
def test_an_integer_takes_its_sign_from_the_births_type(node, datatype, sent, expected):
    node.send(BIRTH, birth(rpm=0, datatype=datatype))
    assert node.send(DATA, payload(1, metric(alias=2, value=sent))) == [(600, expected, None)]


def test_a_retained_birth_and_other_nodes_are_passed_over():
    node = mapped(SOURCE, decoder=Nodes)
    assert node.send(BIRTH, birth(), retained=True) == []
    assert node.send("spBv1.0/g/NDATA/other", diameter(1)) == []
    assert not node.decoder.rebirths_due(node.now)


def test_a_birth_without_a_mapped_metric_says_so(node):
    node.send(BIRTH, payload(0, metric("D", 600.0, DOUBLE)))
    assert node.causes == ["gravure-1/a: rpm: the birth has no metric 'N'"]


def test_an_array_is_a_waveform():
    form = 'vibration = {metric = "V", unit = "mm", form = "waveform", sample_rate_hz = 200}'
    wave = struct.pack("<80f", *(0.5 * math.sin(math.tau * step / 20) for step in range(80)))
    message = birth(rpm=600, more=[metric("V", wave, FLOAT_ARRAY)])
    found = mapped(SOURCE + form, decoder=Nodes).send(BIRTH, message)
    assert found == [pytest.approx((600, 600, 0.5))]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (birth()[:-5], "cut short"),
        (b'{"rpm": 382}', "not a Sparkplug B payload"),
        (field(4, "SPBV1.0_COMPRESSED") + field(5, zlib.compress(bytes(5_000_000))), "4,000,000"),
        (payload(255, *[b""] * 50_001), "50,000"),
    ],
    ids=["cut", "json", "unpacked", "metrics"],
)
def test_a_payload_that_cannot_be_read_is_refused_like_a_gap(node, message, cause):
    assert node.send(DATA, message) == []
    assert cause in node.causes[0]
    assert node.decoder.rebirths_due(node.now) == [COMMAND]
