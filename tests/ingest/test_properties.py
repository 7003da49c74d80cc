"""Whatever is sent, a decoder answers, and nothing that is not finite reaches the guard."""

import json
import math
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.guard import PressGuard
from restroll.ingest.describing import describe, describe_payload
from restroll.ingest.sparkplug.nodes import Nodes
from restroll.link import Message
from tests.ingest import protobuf
from tests.ingest.feeding import TELEMETRY, Feeder, example_messages, example_plant, mapped
from tests.ingest.test_sparkplug_sessions import BIRTH, DATA, DEATH, SOURCE, birth, diameter
from tests.support.reference import START, reading

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

NOT_FINITE = ["NaN", "nan", "Infinity", "-inf", "1e999", "-1e999", "null", '"NaN"', '"1e999"']
NOT_FINITE += ['"1,0e999"', "1.#INF", "9" * 390, '""']
ODD = [
    *NOT_FINITE,
    "0",
    "-0.0",
    "1e308",
    "-1e308",
    "5e-324",
    "true",
    "[]",
    "{}",
    "[[1]]",
    "9" * 5000,
]
ODD += [
    '"\\ud800"',
    '"٣"',
    '"²"',
    '"0001-01-01T00:00:00"',
    '"9999-12-31T23:59:59-23:59"',
    '{"v": {}}',
]
TOKEN = re.compile(rb'"[^"]*"|[-0-9.]+|true|false')
KEYS = ["ts", "timestamp", "diameter_mm", "radius_m", "rpm", "web_speed_fpm", "vibration_mm"]
KEYS += ["vibration_g", "vibration_waveform_g", "sample_rate_hz", "roll_id", "roll_width_in"]

values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("0123456789.,:-+eET Z#/"),
    lambda inner: st.lists(inner, max_size=10),
    max_leaves=12,
)


def send_and_check(feeder, topic, payload):
    feeder.send(topic, payload)
    for sample in feeder.samples:
        numbers = (getattr(sample, name) for name in sample.__struct_fields__)
        assert all(number is None or math.isfinite(number) for number in numbers), payload
    assert all(cause.isprintable() for cause in feeder.causes), payload
    assert describe_payload(Message(topic, payload))
    assert all(map(describe, feeder.deliveries))


def damaged(payload, chance):
    for _ in range(chance.randint(1, 3)):
        tokens, at = list(TOKEN.finditer(payload)), chance.randrange(len(payload) + 1)
        if tokens and chance.random() < 0.75:
            token = chance.choice(tokens)
            payload = (
                payload[: token.start()] + chance.choice(ODD).encode() + payload[token.end() :]
            )
        else:
            new = chance.randbytes(chance.randint(0, 2))
            payload = payload[:at] + new + payload[at + chance.choice([0, 1, 1, 9]) :]
    return payload


@seeded
@given(st.dictionaries(st.sampled_from(KEYS), values), st.binary(max_size=20))
def test_no_payload_crashes_the_standard_topics(written, junk):
    feeder = Feeder()
    for topic in (TELEMETRY, "restroll/gravure-1/a/roll"):
        for each in (written, [reading(600, 12) | written]):
            send_and_check(feeder, topic, json.dumps(each).encode())
        send_and_check(feeder, topic, junk)


@pytest.mark.parametrize(
    "name",
    ["telegraf", "kepware", "siemens-edge", "twincat", "opc-ua", "topic-per-tag", "waveform"],
)
def test_no_damage_to_a_gateways_messages_crashes_its_mapping(name):
    feeder, chance, outcomes = Feeder(example_plant(name)), random.Random(name), set()
    for topic, text in example_messages(name) * 300:
        payload = text.encode()
        send_and_check(
            feeder, topic, damaged(payload, chance) if chance.random() < 0.7 else payload
        )
        outcomes |= {"read"} if feeder.samples else {"refused"} if feeder.causes else set()
    assert outcomes == {"read", "refused"}


def test_no_damage_to_sparkplug_messages_crashes_the_host():
    feeder, chance = mapped(SOURCE, decoder=Nodes), random.Random(1)
    for _ in range(1500):
        value = chance.choice([599.0, math.nan, math.inf, "x", b"\1\2\3", None, 2**64 - 1])
        first = birth(rpm=value, datatype=chance.randrange(36))
        for topic, payload in ((BIRTH, first), (DATA, diameter(1, value)), (DEATH, first)):
            send_and_check(
                feeder, topic, damaged(payload, chance) if chance.random() < 0.5 else payload
            )


def limits_after(feeder, messages):
    """The press's limit after each message."""
    guard, limits = PressGuard(feeder.config, "gravure-1", 0.0), []
    for topic, payload in messages:
        feeder.send(topic, payload)
        for sample in feeder.samples:
            guard.unwinders["a"].assess(sample, feeder.now)
        guard.tick(feeder.now)
        limits.append(guard.limit().speed_limit_m_s)
    return limits


def assert_never_lifted(limits, good):
    assert limits[good - 1] < 17  # under the top speed, so there is room to rise
    assert all(0 < limit <= limits[good - 1] for limit in limits[good:])


@seeded
@given(
    st.sampled_from(["standard", "mapped"]),
    st.lists(
        st.tuples(st.sampled_from(["diameter_mm", "rpm"]), st.sampled_from(NOT_FINITE)),
        min_size=1,
        max_size=30,
    ),
)
def test_no_value_that_is_not_finite_lifts_the_limit(way, faults):
    feeder = mapped(
        'topic = "t"\ndiameter = {path = "diameter_mm", unit = "mm"}\nrpm = {path = "rpm"}'
    )
    payloads = [json.dumps(reading(200 - step / 2, 12)) for step in range(5)]
    # The other reading is one that would lift the limit: a full roll, or a standing arm.
    for key, written in faults:
        tempting = {"diameter_mm": 1200, "rpm": 0 if key == "rpm" else 190} | {key: "?"}
        payloads.append(json.dumps(tempting).replace('"?"', written))
    topic = TELEMETRY if way == "standard" else "t"
    assert_never_lifted(limits_after(feeder, [(topic, each) for each in payloads]), good=5)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, None, "1e999"])
@pytest.mark.parametrize("alias", [1, 2])
def test_no_sparkplug_value_that_is_not_finite_lifts_the_limit(alias, value):
    first = protobuf.payload(
        0,
        protobuf.metric("D", 200.0, protobuf.DOUBLE, 1),
        protobuf.metric("N", 1146.0, protobuf.DOUBLE, 2),
        timestamp_ms=int(START * 1e3),
    )
    fault = protobuf.metric(alias=alias, value=value)
    messages = [(BIRTH, first), *((DATA, protobuf.payload(seq, fault)) for seq in range(1, 30))]
    assert_never_lifted(limits_after(mapped(SOURCE, decoder=Nodes), messages), good=1)
