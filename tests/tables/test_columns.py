import io
import zipfile

import pytest

from restroll.errors import InputError
from restroll.tables import Column, Options, read_columns, workbook
from tests.support.workbooks import book

WANTED = [Column("time_s"), Column("load_n", ("force",)), Column("cycles", required=False)]
CLEAN = {"time_s": [0, 0.5, 1.25], "load_n": [1500, -20.5, 1234]}


@pytest.fixture
def read(tmp_path):
    def read(content, wanted=WANTED, **more):
        path = tmp_path / "test.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_columns(path, wanted, **more)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time_s,load_n\n0,1500\n0.5,-20.5\n1.25,1234\n",
        "Time [ms];Load (kN)\r\n0;1,5\r\n500;-0,0205\r\n1.250;1,234\r\n",
        'Force in N,"Time, s"\r"1,500",0\r-20.5,0.5\r"1,234",1.25',
        "sep=|\nTIME|LOAD\n(s)|[N]\n0|1 500\n0,5|−20,5\n1,25|1'234\n",
        "Tap test\t\t\nTime\t12:00\t\n\n\tTime (s)\tLoad (N)\n\t0\t1500\n\t\t\n\t.5\t-20.5\n"
        "\tTime (s)\tLoad (N)\n\t1.25\t1.234E3\n",
        "# made by the rig\n# time load\n0 1500\n  0.5   -20.5\n1.25 1234\n",
        "Time [s]   Load [N]\n0,0   1500\n0,5   -20,5\n1,25   1234\n",
        "0,1500\n0.5,-20.5\n1.25,1234\n",
        "Record of 2 March\n0;1500\n0,5;-20,5\n1,25;1234\n",
        'time_s,note,load_n,cycles\n0,"two\nlines",1500,\n0.5,3" core,-20.5,\n1.25,"a,1234,\n',
        "time_s,load_n,\n0,1500,x\n0.5,-20.5,y\n1.25,1234,z\n",
        '{"time_s":0,"load_n":1500}\n{"load_n":"-20,5","time_s":0.5}\n{"time_s":1.25,"load_n":1234}',
        '[\n{"time_s":0,"load_n":1500},\n{"time_s":0.5,\n"load_n":-20.5},{"time_s":1.25,"load_n":1234}]',
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, text):
    assert read(text).values == CLEAN


def test_a_workbook_with_a_title_units_and_a_sheet_of_notes(read):
    rows = [["Rig 2"], [], [None, "Time", "Load"], [None, "ms", "kN"]]
    rows += [[None, 0, 1.5], [None, "500", -0.0205], [None, 1250, "1,234"], [None, "End"]]
    data = book(Notes=[["Read me"]], Data=rows)
    table = read(data, options=Options(decimal="comma"))
    assert (table.values, table.lines) == (CLEAN, [5, 6, 7])
    assert "'Notes'" in table.notes[0]
    assert "row 8" in table.notes[1]


def test_two_sheets_with_data_need_a_choice(read):
    data = book(One=[["time_s", "load_n"], [0, 1]], Two=[["time_s", "load_n"], [0, 2]])
    with pytest.raises(InputError, match="'One', 'Two'; choose with --sheet"):
        read(data)
    assert read(data, options=Options(sheet="two"))["load_n"] == [2]


def test_other_columns_texts_and_a_mapping(read):
    table = read(
        "t0;Ch 2;Specimen;Acc [g];Remark\n0;1,5;A-1;0,25;fine\n2;2;A-2;3;fine\n",
        texts=[Column("specimen")],
        others=True,
        mapping={"time_ms": "1", "load_kn": "ch 2"},
    )
    assert table.values == {"time_s": [0, 0.002], "load_n": [1500, 2000]}
    assert table.texts == {"specimen": ["A-1", "A-2"]}
    assert table.others == {"Acc [g]": [0.25, 3]}


def test_one_column_with_decimal_commas(read):
    assert read("Load [N]\n0,5\n1,25\n", [Column("load_n")])["load_n"] == [0.5, 1.25]


def test_what_is_assumed_is_said(read):
    assert "'Load' gives no unit" in read("time_s,Load\n0,1\n").notes[0]
    assert "above the header, from line 1" in read("0,1\ntime_s,load_n\n0,1\n").notes[0]
    with pytest.raises(InputError, match="'Load' gives no unit"):
        read("Load\n1\n", [Column("load_n", needs_unit=True)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time_s,load_n\n0,1\n1,oops\n2,3\n", "line 3: 'load_n': 'oops' is not a number"),
        ("time_s,load_n\n0,1\n1,\n2,3\n", "line 3: 'load_n': has no value"),
        ("time_s,load_n\n0,1\n1,2,5\n2,3\n", "line 3: has 3 cells where the header has 2"),
        ("time_s;load_n\n0;1,234\n", "line 2: .* set --decimal"),
        ("time_s,Load [stone]\n0,1\n", r"'Load \[stone\]' gives no unit that is known"),
        ("time_s,Load [N],Load [N]\n0,1,2\n", r"column 2.*column 3.*--column"),
        ("a,b\n0,1\n", "no column for time_s; its headers are: 'a', 'b'"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "old .xls"),
        (bytes(range(256)) * 4, "is not text"),
        ("<html><table><tr><td>1", "web page"),
        (b"PK\x03\x04 and nothing else", "damaged workbook"),
        pytest.param("time_s,load_n" + ",x" * 2000 + "\n0,1\n", "limit of 2,000", id="columns"),
        pytest.param(
            "time_s,load_n\n0,1\n" + "1" * 1_100_000 + "\n2,3\n", "line 3: is longer", id="line"
        ),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=rf"test\.dat: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("part", "size_mb", "limit_mb"), [("sharedStrings", 3, 1), ("worksheets/sheet1", 30, 20)]
)
def test_a_workbook_that_unpacks_too_far_is_refused_unread(
    read, monkeypatch, part, size_mb, limit_mb
):
    monkeypatch.setattr(workbook, "MAX_HELD_BYTES", 1_000_000)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"xl/{part}.xml", bytes(size_mb * 1_000_000))
    with pytest.raises(InputError, match=f"to {size_mb} MB, over the limit of {limit_mb} MB"):
        read(data.getvalue())
