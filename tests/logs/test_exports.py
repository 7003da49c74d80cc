"""Files in the shapes of historians, HMIs, databases and dashboards, written for these tests."""

import json
import math
from zoneinfo import ZoneInfo

import pytest

from restroll.errors import InputError
from tests.support.reference import START

HEADER = "Time,Diameter [mm],RPM,Vibration [mm]"
WHEN = "2026-03-02 06:15:00"
ROW = (START, 191.5, 1446, 0.3)


@pytest.mark.parametrize(
    "written",
    [
        "Mon Mar  2 07:15:00 CET 2026",
        "Mon Mar 02 2026 07:15:00 GMT+0100 (Central European Standard Time)",
        "Mar 2, 2026 @ 06:15:00.000",
        "March 2nd, 2026 at 1:15 AM EST",
        "2026-03-02T07:15:00+01:00[Europe/Berlin]",
        "2026-03-02T07:15:00+01:00",
        "2. März 2026 06:15:00",
        "02-Mrz-26 07:15:00 MEZ",
        "2026年3月2日 6:15:00",
        "06:15:00 02.03.2026",
        (1772432100 + 11644473600) * 10**7,
        (1772432100 + 62135596800) * 10**7,
        1772432100 + 2082844800,
    ],
)
def test_a_time_in_another_program_s_spelling(times, written):
    assert times("Time", [written] * 2000) == [START] * 2000


def test_a_zone_of_several_meanings_yields_to_the_option(times):
    assert times("Time", ["2026-03-02 14:15:00 CST"], zone=ZoneInfo("Asia/Shanghai")) == [START]


def test_a_time_in_several_columns(times):
    assert times("Date;Time", ["20260302;061500", "20260302;61501"]) == [START, START + 1]
    assert times("Year;Month;Day;Hour;Minute;Second", ["26;3;2;6;15;0,5"]) == [START + 0.5]
    assert times("Date", ["02.03.2026"]) == [START - 22500]
    assert times("Time [s];Timestamp", [f"0;{WHEN}"]) == [START]
    assert times("", [WHEN]) == [START]


@pytest.mark.parametrize(
    "text",
    [
        f'"{HEADER}"\n"{WHEN},191.5,1446,0.3"\n',
        f"{HEADER};;\n{WHEN},191.5,1446,0.3;;\n",
        f"{HEADER}\n----,----,---,---\n{WHEN},191.5,1446,0.3\n",
        f"Time,Diameter,RPM,Vibration\n{WHEN},19.15 cm,1446 rpm,300 µm\n",
        f"t_stamp,U1_Diameter_mm,UW1.RPM.PV,Vibration X [mm] (avg)\n{WHEN},191.5,1446,0.3\n",
        '{"ts": 1772432100, "diameter_mm": 191,5, "rpm": 1446, "vibration_mm": 0.3}\0\0',
    ],
)
def test_an_export_reads_like_a_clean_file(read, text):
    result = read(text)
    assert (result.rows, result.refused) == ([ROW], [])


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("diameter_mm,rpm,Vibration X [mm],Vibration Y [mm]", "both .*--column"),
        ("A Diameter,A RPM,B Diameter,B RPM", "both .*--column"),
        ("Diameter Time,diameter_mm,RPM Time,rpm", 'both .*--column "ts='),
        ("Diameter 1/10 mm,rpm,c,d", "diameter_mm is missing"),
        ("diameter_mm,Drive RPM,Press RPM,d", "rpm is missing"),
    ],
)
def test_a_choice_of_columns_is_left_to_the_user(read, header, message):
    with pytest.raises(InputError, match=message):
        read(f"{header}\n200,600,2,2\n")


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Vibration Quality", "Good", "Bad_CommFailure"),
        ("Vibration.Quality", "192", "0"),
        ("Vibration StatusCode", "0", "0x80050000"),
        ("Vibration Validity", "1", "0"),
    ],
)
def test_bad_quality_is_unknown_and_never_zero(read, name, good, bad):
    result = read(f"{HEADER},{name}\n0,191.5,1446,0.3,{good}\n1,191.5,1446,0,{bad}\n")
    assert [row[1:] for row in result.rows] == [ROW[1:], (191.5, 1446, None)]
    assert name in result.notes[-1]


def test_a_historian_s_word_for_no_value_spoils_no_other_reading(read):
    assert read(f"{HEADER}\n{WHEN},I/O Timeout,1446,6\n").rows == [(START, None, 1446, 6)]


def test_recorded_topics_and_waveforms_read_as_in_the_monitor(read):
    wave = [2 * math.sin(math.tau * n / 16) for n in range(64)]
    sample = {"diameter_mm": 200, "rpm": 600, "vibration_waveform_mm": wave, "sample_rate_hz": 160}
    result = read(f"restroll/p/a/telemetry {json.dumps(sample)}\nrestroll/p/a/state {{}}\n")
    assert result.rows == [(None, 200, 600, pytest.approx(2, rel=0.02))]
    assert result.labels[0][:2] == ("p", "a")
    assert result.refused == ["line 2: 'restroll/p/a/state' is no telemetry topic"]


@pytest.mark.parametrize("order", [lambda row: row[1], lambda row: row, lambda row: -row[1]])
def test_a_list_of_tags_in_any_order(read, order):
    """The rpm is archived only when it changes, and the vibration a moment after the rest."""
    listed = [("UW1.Diameter", n, 1200 - n / 2, "mm") for n in range(1200)]
    listed += [("UW1.Speed", n, 300 + n, "rpm") for n in range(0, 1200, 100)]
    listed += [("VT-101", n + 0.02, n, "µm") for n in range(1200)]
    listed += [("Tension", n, 900, "N") for n in range(1200)]
    lines = [
        f"{tag},{START + n},{value},{unit}" for tag, n, value, unit in sorted(listed, key=order)
    ]
    result = read("\n".join(["TagName,DateTime,Value,Units", *lines]), "vibration_mm=VT-101")
    assert result.refused == []
    assert result.rows == [
        (START + n, 1200 - n / 2, 300 + n // 100 * 100, n / 1000) for n in range(1200)
    ]


def test_a_list_of_tags_names_its_bad_rows_and_unknown_tags(read):
    text = (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n'
        '"Diameter";"02.03.2026 06:15:00";191,5;1;46083260416,6667\n'
        '"RPM";"02.03.2026 06:15:00";1446;1;46083260416,6667\n'
        '"Diameter";"02.03.2026 06:15:01";0;0;46083260428,2407\n'
        '"RPM";"02.03.2026 06:15:01";fast;1;46083260428,2407\n'
        '"RPM";"soon";1446;1;46083260428,2407\n'
    )
    result = read(text)
    assert result.rows == [(START, 191.5, 1446, None), (START + 1, None, None, None)]
    assert [cause[:7] for cause in result.refused] == ["line 5:", "line 6:"]
    with pytest.raises(InputError, match="rpm is missing; the headers are 'Diameter', 'N7'"):
        read(text.replace("RPM", "N7"))
