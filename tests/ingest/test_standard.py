"""The standard topics, with no settings."""

import json
import math
from datetime import UTC, datetime

import pytest

from tests.ingest.feeding import TELEMETRY, Feeder
from tests.support.reference import PLANT, START

CLEAN = '{"diameter_mm": 191.5, "rpm": 1446.1, "vibration_mm": 0.3}'
READINGS = [(191.5, 1446.1, 0.3)]
ROLL = "restroll/gravure-1/a/roll"


def sample(**more):
    return json.loads(CLEAN) | more


@pytest.mark.parametrize(
    "payload",
    [
        CLEAN.encode() + bytes(200),
        CLEAN.encode() + b'\0m": 0.31}\0\0',
        CLEAN.ljust(254) + "\r\n",
        b"\x02" + CLEAN.encode() + b"\x03",
        bytes([254, len(CLEAN)]) + CLEAN.encode().ljust(254, b"x"),
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        CLEAN.encode("utf-16-le") + bytes(41),
        CLEAN.replace("}", ', "note": "Bahn läuft, 20 °C"}').encode("cp1252"),
        CLEAN.replace("}", ', "note": "運転可能"}').encode("cp932"),
        CLEAN.upper(),
        CLEAN.replace('"', "'"),
        CLEAN.replace('"', ""),
        CLEAN.replace("}", ",}"),
        CLEAN.replace(".", ","),
        CLEAN.replace("}", ', "ok": TRUE, "spare": , "more": {"rpm": 1}}'),
        '{"diameter_mm": +0191.50, "rpm": 1.4461E+03, "vibration_mm": .3}',
        '{"Diameter [mm]": "  191.5", "RPM ": "1 446,1", "vibrationMm": "REAL#0.3"}',
        '{"diameter_mm": "191,5", "rpm": "1.446,1", "vibration_mm": "+3.000000E-1"}',
        json.dumps(CLEAN),
    ],
    ids=lambda payload: ascii(payload)[:40],
)
def test_what_plc_string_functions_make_of_json_reads_the_same(payload):
    feeder = Feeder()
    assert feeder.send(TELEMETRY, payload) == READINGS
    assert not feeder.causes


@pytest.mark.parametrize(
    "written",
    ["nan", "NaN", "null", "1e999", "-Infinity", "-1.#IND", "-nan(ind)", '"NaN"', '""', '"####"'],
)
def test_a_reading_that_is_no_number_is_unknown_and_the_rest_counts(written):
    feeder = Feeder()
    assert feeder.send(TELEMETRY, CLEAN.replace("0.3", written)) == [(191.5, 1446.1, None)]
    assert feeder.send(TELEMETRY, CLEAN.replace("1446.1", written)) == [(191.5, None, 0.3)]
    assert not feeder.causes


@pytest.mark.parametrize("written", ["fault", True, [1], "1,446"])
@pytest.mark.parametrize("key", ["diameter_mm", "rpm", "ts"])
def test_an_unreadable_key_is_named(key, written):
    feeder = Feeder()
    feeder.send(TELEMETRY, sample(**{key: [written] if key == "ts" else written}))
    assert not feeder.samples
    assert feeder.causes[0].startswith(f"{key}: ")


@pytest.mark.parametrize(
    "ts",
    [
        *(1772432100 * 1000**power for power in range(4)),
        1772432100.0,
        "1772432100000",
        "2026-03-02T06:15:00Z",
        "2026-03-02T06:15:00.0000000Z",
        "2026-03-02t08:15:00+02:00",
        "2026-03-02 06:15:00",
        "DT#2026-03-02-06:15:00",
        "DTL#2026-03-02-06:15:00.000000000",
        "02.03.2026 06:15:00,000",
        "20260302061500",
        "/Date(1772432100000)/",
    ],
)
def test_one_instant_in_many_spellings(ts):
    feeder = Feeder()
    feeder.send(TELEMETRY, sample(ts=ts))
    assert feeder.samples[0].ts == datetime(2026, 3, 2, 6, 15, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("setting", "written", "key", "expected"),
    [
        ("decimal_comma = true", {"rpm": "1,446"}, "rpm", 1.446),
        ("decimal_comma = false", {"rpm": "1,446"}, "rpm", 1446),
        ("day_first = true", {"ts": "02/03/2026 06:15:00"}, "ts", START),
        ("day_first = false", {"ts": "03/02/2026 6:15:00 AM"}, "ts", START),
    ],
)
def test_what_is_ambiguous_names_its_setting(setting, written, key, expected):
    feeder = Feeder()
    assert not feeder.send(TELEMETRY, sample(**written))
    assert f"set {setting.split()[0]} " in feeder.causes[0]
    feeder = Feeder(f"{PLANT}[presses.gravure-1.telemetry]\n{setting}")
    feeder.send(TELEMETRY, sample(**written))
    assert getattr(feeder.samples[0], key) == expected


def test_the_repeated_autumn_hour_stays_in_order():
    feeder, times = Feeder(f'{PLANT}[telemetry]\ntime_zone = "Europe/Berlin"'), []
    for local in ("01:40", "02:00", "02:20", "02:40", "02:00", "02:20", "02:40", "03:00"):
        feeder.send(TELEMETRY, sample(ts=f"2026-10-25T{local}:00"), after_s=1200)
        times.append(feeder.samples[0].ts)
    first = datetime(2026, 10, 24, 23, 40, tzinfo=UTC).timestamp()
    assert times == [first + 1200 * step for step in range(8)]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({"diameter_in": 10, "rotation_hz": 10, "vibration_mil": 10}, (254, 600, 0.254)),
        ({"radius_m": 0.1, "rpm": -600, "vibration_pp_um": 600}, (200, -600, 0.3)),
        ({"diameter_m": 1, "web_speed_m_min": 314.159265}, (1000, 100, None)),
        # At 600 rpm a sine of 1 mm has 62.83 mm/s and 3.948 m/s² at its peak.
        ({"diameter_mm": 200, "rpm": 600, "vibration_rms_mm_s": 44.4288}, (200, 600, 1)),
        ({"diameter_mm": 200, "rpm": -600, "vibration_g": 0.402568}, (200, -600, 1)),
        ({"diameter_mm": 200, "rpm": 0, "vibration_g": 0.01}, (200, 0, None)),
    ],
)
def test_other_units_by_key_suffix(written, expected):
    assert Feeder().send(TELEMETRY, written) == [pytest.approx(expected, abs=1e-4)]


def test_a_waveform_on_the_standard_topic():
    points = [0.4 * math.sin(math.tau * 10 * step / 1000) for step in range(400)]
    written = {"diameter_mm": 200, "rpm": 600, "vibration_waveform_mm": points}
    found = Feeder().send(TELEMETRY, written | {"sample_rate_hz": 1000})
    assert found == [pytest.approx((200, 600, 0.4))]


def test_one_bad_sample_does_not_cost_the_batch():
    feeder = Feeder()
    assert feeder.send(TELEMETRY, [sample(), {"rpm": 1}, sample()]) == READINGS * 2
    assert feeder.causes == ["sample 2 of 3: diameter_mm is missing"]
    assert feeder.samples[0].arrived < feeder.samples[1].arrived


def test_a_retained_sample_is_not_current_and_needs_its_own_time():
    feeder = Feeder()
    assert feeder.send(TELEMETRY, sample(ts=START), retained=True) == READINGS
    assert not feeder.deliveries[0].is_current
    assert not feeder.send(TELEMETRY, sample(), retained=True)


def test_a_roll_message_is_as_tolerant_but_refuses_unknown_keys():
    feeder = Feeder()
    feeder.send(ROLL, b"{'Roll_ID': 'R7  ', 'roll_width_m': '3,2'}\0\0")
    roll = feeder.deliveries[0].roll
    assert (roll.roll_id, roll.roll_width_mm) == ("R7", 3200)
    feeder.send(ROLL, {"roll_widht_mm": 3200})
    assert "roll_width_mm" in feeder.causes[0]


def test_an_unknown_unwinder_is_refused_but_another_monitors_is_not():
    other = PLANT[PLANT.index("[presses.") :].replace("gravure-1", "gravure-2")
    feeder = Feeder(f'{PLANT}{other}[monitor]\npresses = ["gravure-1"]')
    feeder.send("restroll/gravure-1/c/telemetry", CLEAN)
    assert feeder.causes == ["no such unwinder in the configuration"]
    assert not feeder.send("restroll/gravure-2/a/telemetry", CLEAN)
    assert not feeder.causes
