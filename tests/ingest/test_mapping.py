"""Source mappings: paths, quality, joining, and mistakes in their configuration."""

import json

import pytest

from restroll.config.sources import LimitOutputTable
from restroll.errors import InputError
from tests.ingest.feeding import SOURCE, Feeder, example_messages, example_plant, mapped
from tests.support.reference import PLANT, START, config

APART = """
diameter = { topic = "d", unit = "mm", max_age_s = 30 }
rpm = { topic = "n", max_age_s = 2 }
vibration = { topic = "v", unit = "mm", max_age_s = 1 }
"""
LISTED = """
topic = "plc/+"
time = "t"
quality = "q"
diameter = { path = "tags[id=1].v", unit = "mm" }
rpm = { path = "tags[id=2].v" }
vibration = { path = "tags[id=3].v", unit = "mm" }
"""


def tags(*entries):
    return {"tags": [dict(zip(("id", "v", "t", "q"), each, strict=False)) for each in entries]}


@pytest.mark.parametrize(
    ("path", "payload"),
    [
        ("a.b", {"a": {"b": 7}}),
        ("$.a['b.c']", {"a": {"b.c": 7}}),
        ("a[1]", {"a": [1, 7]}),
        ("a[-1].b", {"a": [{"b": 1}, {"b": "7,0"}]}),
        ("a[id=Arm 1.Rpm].v", {"a": [{"id": "x", "v": 1}, {"id": "Arm 1.Rpm", "v": 7}]}),
        ("a[tag.id=5].v", {"a": [{"tag": {"id": 5.0}, "v": 7}]}),
        ("[id='DB1[2]'].v", [{"id": "DB1[2]", "v": 7}]),
    ],
)
def test_paths(path, payload):
    feeder = mapped(
        f'diameter = {{topic = "d", unit = "m"}}\nrpm = {{topic = "n", path = "{path}"}}'
    )
    feeder.send("d", "0.2")
    assert feeder.send("n", payload) == [(200, 7, None)]


def test_readings_that_arrive_apart_hold_until_their_greatest_age():
    feeder = mapped(APART)
    assert feeder.send("d", "600") == []
    assert feeder.send("n", b" 382,5\0\0") == [(600, 382.5, None)]
    assert feeder.send("v", "0.3") == [(600, 382.5, 0.3)]
    assert feeder.send("d", "599", after_s=1.5) == [(599, 382.5, None)]
    assert feeder.send("d", "598", after_s=1.5) == [(598, None, None)]


def test_silence_makes_no_samples():
    feeder = mapped(APART)
    feeder.send("d", "600")
    assert feeder.send("n", "382")
    assert feeder.decoder.tick(START + 1, feeder.now + 1) == []


def test_the_topics_of_one_scan_make_one_sample():
    feeder = mapped(APART)
    for diameter in (600, 599):
        assert feeder.send("n", "382", settle=False) == []
        assert feeder.send("d", diameter, after_s=0.001, settle=False) == []
        assert feeder.send("v", "0.3", after_s=0.001, settle=False) == [(diameter, 382, 0.3)]


def test_critical_vibration_waits_for_nothing():
    assert mapped(APART).send("v", "6", settle=False) == [(None, None, 6)]


def test_a_retained_reading_never_enters_a_live_sample():
    feeder = mapped(APART)
    feeder.send("n", "0", retained=True)
    feeder.send("d", "600")
    assert feeder.send("d", "600", after_s=2.1) == [(600, None, None)]


@pytest.mark.parametrize("quality", [False, "Bad", "uncertain", 0])
def test_bad_quality_is_unknown_and_replaces_the_last_good_value(quality):
    feeder = mapped(LISTED)
    feeder.send("plc/1", tags((1, 600), (2, 382), (3, 0.3)))
    assert feeder.send("plc/1", tags((2, 0, None, quality))) == [(600, None, 0.3)]
    assert feeder.send("plc/1", tags((1, 599, None, "GOOD"))) == [(599, None, 0.3)]


def test_a_numeric_quality_asks_which_ones_are_good():
    feeder = mapped(LISTED)
    assert feeder.send("plc/1", tags((1, 600), (2, 382, None, 192))) == [(600, None, None)]
    assert "`good`" in feeder.causes[0]


def test_a_batch_of_changes_becomes_samples_in_the_order_of_their_times():
    feeder = mapped(LISTED)
    batch = tags((1, 600, START), (1, 599, START + 2), (2, 382, START), (2, 383, START + 1))
    assert feeder.send("plc/1", batch) == [(600, 382, None), (600, 383, None), (599, 383, None)]
    assert [sample.ts - START for sample in feeder.samples] == [0, 1, 2]


@pytest.mark.parametrize("ts", [None, START])
def test_records_with_equal_times_or_none_stay_whole(ts):
    readings = 'diameter = {path = "d", unit = "mm"}\nrpm = {path = "n"}'
    feeder = mapped(f'topic = "t"\ntime = "t"\n{readings}')
    records = [{"d": 600 - step, "n": 380 + step, "t": ts} for step in range(3)]
    assert feeder.send("t", records) == [(600, 380, None), (599, 381, None), (598, 382, None)]


def test_a_wrong_path_is_reported_in_time():
    feeder = mapped(LISTED)
    feeder.send("plc/1", tags((1, 600), (2, 382)))
    assert not feeder.causes
    feeder.send("plc/1", tags((1, 600), (2, 382)), after_s=6)
    assert feeder.causes == ["gravure-1/a: vibration: nothing has come on plc/+ at tags[id=3].v"]


def test_a_wildcard_never_reads_restrolls_own_messages():
    feeder = mapped(LISTED.replace("plc/+", "#"))
    assert feeder.decoder.filters == ["#"]
    assert not feeder.send("restroll/gravure-1/a/state", tags((1, 600), (2, 382)))


def test_ids_count_only_with_the_metadata_they_belong_to():
    feeder = Feeder(example_plant("siemens-edge"))
    old_names, old_data, _, new_data = example_messages("siemens-edge")
    assert not feeder.send(*old_data)
    assert "no metadata has come" in feeder.causes[0]
    feeder.send(*old_names, retained=True)
    assert feeder.send(*old_data) == [(600.8, 381.5, None)]
    assert not feeder.send(*new_data)
    assert "version '7002'" in feeder.causes[0]


def test_a_time_series_of_records_reads_like_bulk_messages():
    feeder = Feeder(example_plant("siemens-edge"))
    names, (topic, _), *_ = example_messages("siemens-edge")
    feeder.send(*names)
    values = [{"id": "101", "qc": 3, "val": 600}, {"id": "102", "qc": 2, "val": 382}]
    records = [{"ts": START + step, "vals": values} for step in (0, 1)]
    assert feeder.send(topic, {"records": records}) == [(600, 382, None)] * 2


@pytest.mark.parametrize(
    "field",
    [
        {"Value": 0, "StatusCode": 0x80000000},
        {"Value": 0, "StatusCode": {"Symbol": "Uncertain"}},
        {"Status": {"Code": 0x80310000}},
    ],
)
def test_each_form_of_a_bad_opc_ua_status_is_unknown(field):
    feeder = Feeder(example_plant("opc-ua"))
    topic, payload = example_messages("opc-ua")[0]
    message = json.loads(payload)
    message["Messages"][0]["Payload"]["Rotation"] = field
    assert feeder.send(topic, message) == [pytest.approx((600.8, None, None))]


def test_an_opc_ua_keep_alive_is_no_sample():
    feeder = Feeder(example_plant("opc-ua"))
    topic, payload = example_messages("opc-ua")[0]
    assert feeder.send(topic, payload)
    beat = {"DataSetWriterId": 1, "MessageType": "ua-keepalive", "Status": 0}
    assert not feeder.send(topic, {"MessageType": "ua-data", "Messages": [beat]})
    assert not feeder.causes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('unit = "mm", max_age_s = 30', "scale = 2", "source.diameter.unit: missing"),
        ('unit = "mm", max_age_s = 30', 'unit = "rpm"', "'rpm' is no unit of diameter"),
        ('topic = "n", ', "", "source.rpm.topic: missing"),
        ('topic = "n"', 'topic = "d"', "same place as diameter"),
        ('topic = "n"', 'topic = "a/#/b"', "not an MQTT topic"),
        ('topic = "n"', 'topic = "a b"', "refuses spaces"),
        ('topic = "n"', 'topic = "$share/g/n"', "no shared subscriptions"),
        ('topic = "n"', 'topic = "n", path = "a[b"', "a path looks like"),
        ('topic = "v"', 'topic = "v", form = "waveform"', "sample_rate_hz"),
        ("rpm =", "rmp =", "nearest known key is rpm"),
        ("rpm =", 'time_zone = "CEST+"\nrpm =', "not a time zone"),
    ],
)
def test_a_mistake_in_a_mapping_names_its_key(old, new, message):
    with pytest.raises(InputError, match=message):
        config(PLANT + SOURCE + APART.replace(old, new))


@pytest.mark.parametrize(
    ("settings", "speed_m_s", "expected"),
    [
        ({"unit": "m/min"}, 15.0, b"900"),
        ({"unit": "m/min"}, 14.9999, b"899"),
        ({"unit": "fpm"}, 15.24, b"3000"),
        ({"unit": "m/s", "decimals": 2, "decimal_comma": True}, 14.739, b"14,73"),
        ({"unit": "m/s", "scale": 100}, 14.739, b"1473"),
        ({"unit": "m/s", "decimals": 1}, float("nan"), b"0.0"),
    ],
)
def test_the_bare_limit_is_rounded_down(settings, speed_m_s, expected):
    assert LimitOutputTable.parse({"topic": "t", **settings}, "").payload(speed_m_s) == expected


@pytest.mark.parametrize("topic", ["d", "restroll/gravure-1/speed-limit", "a/+"])
def test_the_bare_limit_needs_a_topic_of_its_own(topic):
    output = f'[presses.gravure-1.limit_output]\ntopic = "{topic}"\nunit = "m/s"'
    with pytest.raises(InputError, match=r"limit_output\.topic"):
        config(PLANT + SOURCE + APART + output)
