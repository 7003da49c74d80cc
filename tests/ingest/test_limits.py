"""Bounds on what a sender can make the decoders do."""

import subprocess
import sys
import tracemalloc

import pytest

from restroll.ingest.filters import disjoint, matches
from tests.ingest.feeding import EXAMPLES, ROOT, TELEMETRY, Feeder, mapped, readings

SAMPLE = {"diameter_mm": 600, "rpm": 382}
MAPPING = 'topic = "plc/#"\ndiameter = {path = "diameter_mm", unit = "mm"}\nrpm = {path = "rpm"}'


def nested(levels):
    return '{"diameter_mm": 600, "rpm": 382, "x": ' + "[" * (levels - 1) + "]" * (levels - 1) + "}"


def padded(size):
    return '{"diameter_mm": 600, "rpm": 382}'.ljust(size)


@pytest.mark.parametrize("topic", [TELEMETRY, "plc/1"])
@pytest.mark.parametrize(
    ("make", "limit"), [(padded, 4_000_000), (nested, 32), (lambda n: [SAMPLE] * n, 20_000)]
)
def test_what_is_at_a_limit_is_read_and_what_is_over_it_names_the_limit(topic, make, limit):
    feeder = mapped(MAPPING)
    assert feeder.send(topic, make(limit))[-1] == (600, 382, None)
    assert set(map(readings, feeder.samples)) == {(600, 382, None)}
    assert not feeder.send(topic, make(limit + 1))
    assert f"limit of {limit:,}" in feeder.causes[0]


def test_loose_json_is_mended_only_up_to_a_size():
    feeder, start = Feeder(), "{diameter_mm: 600, rpm: 382"
    assert feeder.send(TELEMETRY, start.ljust(499_999) + "}")
    assert not feeder.send(TELEMETRY, start.ljust(500_000) + "}")
    assert "limit of 500,000" in feeder.causes[0]


def test_the_longest_waveform():
    feeder, sample = Feeder(), SAMPLE | {"sample_rate_hz": 51_200}
    assert feeder.send(TELEMETRY, sample | {"vibration_waveform_mm": [0] * 131_072})[0][2] == 0
    assert feeder.send(TELEMETRY, sample | {"vibration_waveform_mm": [0] * 131_073})[0][2] is None
    assert "131,072" in feeder.causes[0]


@pytest.mark.parametrize("topic", [TELEMETRY, "plc/1"])
def test_the_most_waveforms_in_a_message(topic):
    form = 'path = "vibration_waveform_mm", unit = "mm", form = "waveform", sample_rate_hz = 25'
    feeder = mapped(f"{MAPPING}\nvibration = {{{form}}}")
    sample = SAMPLE | {"sample_rate_hz": 25, "vibration_waveform_mm": [0] * 8}
    assert len(feeder.send(topic, [sample] * 500)) == 500
    assert not feeder.send(topic, [sample] * 501)
    assert "limit of 500" in feeder.causes[0]


def test_one_message_gives_few_refusals():
    feeder = Feeder()
    feeder.send(TELEMETRY, [1] * 5000)
    assert len(feeder.causes) == 100


def test_unknown_topics_and_keys_leave_no_more_than_a_bounded_cache():
    feeder = mapped(MAPPING)
    tracemalloc.start()
    try:
        for number in range(6000):
            name = f"{number:0200}"
            feeder.send(f"restroll/{name}/a/telemetry", b"{}", settle=False)
            feeder.send(f"plc/{name}", b"{}", settle=False)
            feeder.send(TELEMETRY, b'{"%060d": 1}' % number, settle=False)
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < 2_500_000  # the topics and keys alone would take 3,600,000


def test_filters_never_overlap_and_fit_the_embedded_broker():
    assert disjoint(["a/+/c", "a/b/+", "a/b/c", "x"]) == ["a/+/+", "x"]
    assert disjoint(["$share/g/a/+", "$share/g/a/b"]) == ["$share/g/a/+"]
    many = disjoint(f"spBv1.0/hall-{n % 2}/+/node-{n}/#" for n in range(150))
    assert len(many) <= 100
    assert sum(matches(each, "spBv1.0/hall-1/NDATA/node-77") for each in many) == 1


@pytest.mark.parametrize(("name", "loaded"), [("kepware", False), ("waveform", True)])
def test_numpy_loads_only_for_a_waveform_and_before_its_first_message(name, loaded):
    program = (
        "import sys, restroll.ingest.sparkplug; from restroll.config import load_config;"
        "restroll.ingest.Router(load_config(sys.argv[1], {})); print('numpy' in sys.modules)"
    )
    command = [sys.executable, "-c", program, EXAMPLES / f"{name}.toml"]
    assert subprocess.check_output(command, text=True, cwd=ROOT).strip() == str(loaded)
