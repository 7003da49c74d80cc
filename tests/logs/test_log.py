import json
import math
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.errors import InputError
from restroll.logs import LogOptions, Refusal, open_log, pipe_log
from restroll.replay import Assessed, Replay
from restroll.tables import Column, read_columns
from tests.support.reference import START, config
from tests.support.workbooks import book

PLANT = config()
HEADER = "ts,roll_id,diameter_mm,rpm,vibration_mm"
ROWS = ["2026-03-02T06:15:00.100Z,Käpy,191.5,1446.1,0.3", "2026-03-02T06:15:01Z,Käpy,191,1450,5.25"]
CSV = "\n".join([HEADER, *ROWS, ""])
CLEAN = [(START + 0.1, 191.5, 1446.1, 0.3), (START + 1, 191, 1450, 5.25)]
RECORDS = [
    dict(zip(("ts", "diameter_mm", "rpm", "vibration_mm"), row, strict=True)) for row in CLEAN
]
JSON_LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, end):
    result = read((CSV + "oops\n").replace("\n", end).encode(encoding))
    assert (result.rows, result.labels[0][2]) == (CLEAN, "Käpy")
    assert result.refused == ["line 4: has only 1 of 5 cells: 'oops'"]


def test_a_code_page_that_shows_late_and_one_that_must_be_named(read):
    text = HEADER + "\r\n" + "1,A,200,100,0.3\r\n" * 20_000 + "2,Ж,200,100,0.3\r\noops\r\n"
    guessed = read(text.encode("cp1251"))
    assert (len(guessed.rows), guessed.labels[-1][2]) == (20_001, "Æ")
    assert guessed.refused[0].startswith("line 20003:")
    assert "--encoding" in guessed.notes[0]
    assert read(text.encode("cp1251"), encoding="cp1251").labels[-1][2] == "Ж"


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\nAbroller A;;;;\nDatum;02.03.2026;;;\n;;;;\n"
        "Datum;Uhrzeit;Rollendurchmesser [mm];Drehzahl [1/min];Schwingung µm p-p\n"
        "02.03.2026;06:15:00,1;191,5;1.446,1;600\n\n02.03.2026;06:15:01;191;1.450;10.500\n",
        "Time\tRadius\tSpeed\tVibration\n\tm\trpm\tmm\n"
        "2 Mar 2026 6:15:00.1 AM\t0.09575\t1446.1\t0.3\n2 Mar 2026 6:15:01 AM\t0.0955\t1450\t5.25",
        '"Timestamp","PLC1.Arm.Diameter_cm","Actual RPM","Peak vibration (mm)"\n'
        '"1772432100100","19.15","1,446.1","0.3"\n"1772432101000","19.1","1,450","5.25"\n',
        "Date,Time,Millitm,Ø [mm],n [min⁻¹],vibration_mm\n"
        "2026/03/02,06:15:00,100,１９１．５,1446.1,0.3\n2026/03/02,06:15:01,0,191 mm,1450,5.25\n",
        f"{HEADER}\n{ROWS[0]}\n# joined\n"
        "rpm,vibration_um,diameter_m,ts\n1450,5250,0.191,1772432101",
        "Time;Diameter;Speed;Vibration\ns;mm;rpm;mm\n1772432100,1;191,5;1446,1;0,3\n"
        "Time;Diameter;Speed;Vibration\ns;cm;rpm;µm\n1772432101;19,1;1450;5250\n",
        JSON_LINES,
        JSON_LINES.replace("}", ",}"),
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        json.dumps({"items": RECORDS, "next": None}, indent=1),
        "".join(json.dumps({"values": record, "site": 1}) + "\n" for record in RECORDS),
        book(
            Log=[
                ["Unwinder A"],
                ["Date", "Time", "Diameter [mm]", "RPM", "Vibration [mm]"],
                [date(2026, 3, 2), time(6, 15, 0, 100_000), 191.5, 1446.1, 0.3],
                [46083, (6 * 3600 + 15 * 60 + 1) / 86400, "191", 1450, "5,25"],
            ]
        ),
        book(
            One=[
                list(RECORDS[0]),
                [datetime.fromisoformat("2026-03-02T06:15:00.1"), *CLEAN[0][1:]],
            ],
            Two=[list(RECORDS[0]), [46083 + 22501 / 86400, *CLEAN[1][1:]]],
        ),
    ],
    ids=lambda _: "",
)
def test_an_ordinary_log_reads_like_a_clean_one(read, content):
    result = read(content)
    assert (result.rows, result.refused) == (CLEAN, [])


def test_a_long_json_array_is_read_across_chunks(read):
    records = [{"ts": START + n, "diameter_mm": 200, "rpm": n} for n in range(3000)]
    assert [row[2] for row in read(json.dumps(records, indent=1)).rows] == list(range(3000))


def test_web_speed_stands_in_for_rpm_or_checks_it(read):
    alone = read("Diameter (in),Speed (ft/min)\n10,1000\n").samples[0]
    assert (alone.diameter_mm, alone.web_speed_m_s) == (254, None)
    assert alone.rpm == pytest.approx(12_000 / (10 * math.pi))
    both = read("diameter_mm,Speed (rpm),Speed (m/min)\n200,1400,900\n").samples[0]
    assert (both.rpm, both.web_speed_m_s) == (1400, 15)


@pytest.mark.parametrize(
    ("header", "expected_mm"),
    [
        ("Vibration [mils pk-pk]", 0.0254),
        ("vibration_um_rms", 0.002 * math.sqrt(2)),
        ("Vibration [mm/s RMS]", 2 * math.sqrt(2) / (20 * math.pi)),
        ("Vibration (g peak)", 2 * 9806.65 / (20 * math.pi) ** 2),
    ],
)
def test_vibration_becomes_displacement_zero_to_peak(read, header, expected_mm):
    assert read(f"diameter_mm,rpm,{header}\n200,600,2\n").rows[0][3] == pytest.approx(expected_mm)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Diameter [counts],rpm,x", "'Diameter .counts.' gives no unit that is known.*--column"),
        ("diameter_mm,Speed,x", "'Speed' gives no unit.*--column"),
        ("diameter_mm,rpm,Vibration [V]", "'Vibration .V.' gives no unit.*ignore"),
        ("diameter_mm,rpm,Vibration [mm/s]", "RMS or peak.*vibration_mm_s_rms"),
        ("Core diameter [mm],rpm,x", "diameter_mm is missing.*--column"),
        ("diameter_mm,Speed setpoint [rpm],Motor rpm", "rpm is missing"),
        ("1,2,3", "has no header.*--column"),
    ],
)
def test_a_reading_is_never_guessed(read, header, message):
    with pytest.raises(InputError, match=message):
        read(f"{header}\n200,600,2\n")


def test_a_missing_unit_or_vibration_is_mentioned(read):
    result = read("ts,Diameter,RPM,Probe 1\n0,200,600,2\n")
    assert result.rows == [(0, 200, 600, None)]
    assert "no vibration; if it is one of 'Probe 1'" in result.notes[0]
    assert "'Diameter' gives no unit and was taken as mm" in result.notes[1]


def test_mapped_columns(read):
    text = "When,A,B [Hz],C p-p,Vibration [V]\n1,10,20,500,3\n"
    mapped = read(text, "ts=When", "A=diameter_in", "rotation_rpm=3", "vibration_um=C p-p")
    assert mapped.rows == [(1, 254, 1200, 0.25)]
    assert read("7,200,600\n", "diameter_mm=2", "rpm=3").rows == [(None, 200, 600, None)]
    ignoring = read("diameter_mm,rpm,Vibration [V]\n200,600,3\n", "ignore=Vibration [V]")
    assert ignoring.rows == [(None, 200, 600, None)]
    with pytest.raises(InputError, match="no column is called 'Z'"):
        read(CSV, "vibration_mm=Z")


def test_thousands_or_decimals_by_the_whole_file(read):
    text = "diameter_mm;rpm\n" + "200;1.446\n" * 10_000
    with pytest.raises(InputError, match=r"line 2: 'rpm': '1\.446' .* set --decimal"):
        read(text)
    assert read(text + "199,5;1.446\n").rows[0][2] == 1446
    assert read(text + "199.5;1.446\n").rows[0][2] == 1.446
    assert read(text, decimal="comma").rows[0][2] == 1446
    assert read("diameter_mm\trpm\n191.500\t900.000\n").rows[0][1:3] == (191.5, 900)
    with pytest.raises(InputError, match="--decimal"):
        read('diameter_mm,rpm\n200,"1,446"\n')


def test_day_or_month_by_the_whole_file(times):
    second = ["02/03/2026 06:15:00"]
    with pytest.raises(InputError, match=r"line 2: .* set --date-order"):
        times("Time", second)
    assert times("Time", second * 3000 + ["13/03/2026 00:00"])[0] == START
    assert times("Time", [*second, "02/13/2026 00:00"])[0] == START - 27 * 86400
    assert times("Time", ["03/02/2026 23:59:59", "03/03/2026 00:00:00"])[0] == START + 63899
    assert times("Date (dd/mm/yyyy);Time", ["02/03/2026;06:15"]) == [START]
    assert times("Time", second, date_order="dmy") == [START]
    with pytest.raises(InputError, match="year may be first or last"):
        times("Time", ["26-03-02 06:15:00"])
    assert times("Time", ["26-03-02 06:15:00"], date_order="ymd") == [START]


def test_zones_and_the_hour_that_comes_twice(times):
    clocks = ["02:59:59", "03:00:00", "03:30:00", "03:59:59", "03:00:00", "03:30:00", "04:00:00"]
    found = times("Time", [f"25.10.2026 {c}" for c in clocks], zone=ZoneInfo("Europe/Helsinki"))
    midnight = datetime.fromisoformat("2026-10-25T00:00Z").timestamp()
    assert [ts - midnight for ts in found] == [-1, 0, 1800, 3599, 3600, 5400, 7200]
    assert times("Time (UTC+2)", ["2026-03-02 08:15:00"]) == [START]
    assert times("Time [Europe/Berlin]", ["2026-03-02 07:15:00"]) == [START]


def test_times_without_a_date(times):
    assert times("Time [ms]", [0, 100], start=START) == [START, START + 0.1]
    assert times("Date;Time [s]", ["2.3.2026;0,5", "2.3.2026;1,5"]) == [0.5, 1.5]
    assert times("Time", ["23:59:59", "00:00:01"]) == [86399, 86401]
    assert times("Time", ["06:15:00:10", "06:15:00:50"], start=START) == [START + 0.1, START + 0.5]
    assert times("Time", ["59:59.5", "00:00.5"]) == [3599.5, 3600.5]
    assert times("Time", [40000, "40000,5"]) == [40000, 40000.5]


def test_a_log_with_the_newest_first_is_turned_round(times):
    ordered = [START + n for n in range(5000)]
    assert times("ts", [int(ts) for ts in reversed(ordered)]) == ordered


def test_sheets_that_overlap_need_a_choice(read):
    rows = [list(RECORDS[0]), *CLEAN]
    with pytest.raises(InputError, match=r"'Copy' does not go on .* --sheet"):
        read(book(Log=rows, Copy=rows))
    assert read(book(Log=rows, Copy=rows), sheet="Copy").rows == CLEAN


def test_every_bad_row_is_named_and_spoils_no_other(read):
    lines = [
        HEADER,
        '1,"two\nlines",200,600,0.3',
        "2,A,about 200,600,0.3",
        '3,"stray,200,600,0.3',
        "4,A,200,5,600,0.3",
        "#####,A,200,600,0.3",
        "6,A,NaN,,#N/A",
        "Total,,800,2400,1.2",
        "7,A,200,6",
    ]
    result = read("\n".join(lines))
    assert [row[0] for row in result.rows] == [1, 3, 6]
    assert result.rows[2] == (6, None, None, None)
    assert [text.split(":")[0] for text in result.refused] == [
        f"line {n}" for n in (4, 6, 7, 9, 10)
    ]


def test_the_pipe_takes_bytes_however_they_are_cut():
    data = (JSON_LINES + '{"diameter_mm": 200, "rpm": "1,446"}\n').encode("utf-16")
    *entries, refusal = pipe_log((data[n : n + 1] for n in range(len(data))), LogOptions(), print)
    assert [sample.rpm for each in entries for sample in each.samples] == [1446.1, 1450]
    assert (refusal.line, "--decimal" in refusal.cause) == (3, True)


@pytest.mark.parametrize(
    "ts", [None, 12.5, START, START * 1e3, START * 1e6, "2026-03-02T07:15:00+01:00", "06:15", -1]
)
def test_a_lone_line_on_the_pipe_reads_as_one_among_many(ts):
    def first(chunk):
        item = next(iter(pipe_log([chunk], LogOptions(start=START), print)))
        return item if isinstance(item, Refusal) else (item.samples[0], item.labels[0])

    for more in ({"press": " p", "roll_id": "", "web_speed_m_s": 3}, {"vibration_mm": 1e200}):
        line = json.dumps(RECORDS[0] | {"ts": ts} | more).encode() + b"\n"
        assert first(line) == first(line * 2)


PIECES = [
    *(b",", b";", b"\t", b"\n", b"\r", b'"', b"\x00", b"\xff\xfe", b"\x81", b"{", b"}", b"[", b"]"),
    *(b":", b"-", b".", b" ", b"#", b"1e999", b"NaN", b"null", b"true", b"9" * 30, b"1.446", b"[]"),
    *(b"01/02/03", b"99:99", b"Date", b"Time", b"sep=", b"[mm]", b"(UTC+99)", b"\\ud800", b"{}"),
]
SEEDS = [
    CSV.encode(),
    JSON_LINES.encode(),
    json.dumps(RECORDS, indent=1).encode(),
    b"Date;Time;Radius;Speed;Vibration\n;;m;m/min;g rms\n13/03/2026;06:15:00;0,1;900;2\n" * 2,
    b"Tag;Time;Value;Quality\nRPM;13 Mrz 2026 06:15 CET;600;192\nDiameter;1;2 m;0\n",
    book(Log=[list(RECORDS[0]), *CLEAN]),
]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 8), st.sampled_from(PIECES) | st.binary(max_size=6)
)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.sampled_from(SEEDS) | st.binary(), st.lists(EDITS, max_size=5))
def test_no_bytes_crash_a_reader_or_give_a_reading_that_is_not_finite(
    tmp_path_factory, data, edits
):
    for share, length, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + length :]
    path = tmp_path_factory.getbasetemp() / "edited"
    path.write_bytes(data)
    numbers, messages = [], []
    try:
        with open_log(path, LogOptions(), messages.append) as log:
            for result in Replay(PLANT).run(log):
                if isinstance(result, Assessed):
                    numbers += result.assessment.document().values()
                elif isinstance(result, Refusal):
                    messages.append(str(result))
    except InputError as error:
        messages.append(str(error))
    try:
        numbers += read_columns(path, [Column("rpm")], others=True)["rpm"]
    except InputError as error:
        messages.append(str(error))
    assert all(math.isfinite(number) for number in numbers if isinstance(number, float))
    assert not any("\n" in message for message in messages)
