"""Tap tests and durability tests as files. The records are simulated."""

import io
import json
import struct
import tomllib
import zipfile

import numpy as np
import pytest
from scipy.io import wavfile
from typer.testing import CliRunner

from restroll.calculators import calculator
from restroll.errors import InputError
from restroll_cli.main import app

RATE = 2000
T = np.arange(2 * RATE) / RATE
RING = 0.1 * np.exp(-2 * T) * np.sin(2 * np.pi * 31 * T)
RING += 0.8 * np.exp(-5 * T) * np.sin(2 * np.pi * 85 * T)


def table(header, *columns, between=",", mark="."):
    rows = [between.join(f"{v:.7g}".replace(".", mark) for v in row) for row in np.array(columns).T]
    return "\n".join([header, *rows]).strip().encode()


def wav(channels, bits, floating=False, extensible=False):
    frames = np.array(channels).T.ravel()
    if floating:
        data = frames.astype(f"<f{bits // 8}").tobytes()
    else:
        whole = np.round(frames * 2 ** (bits - 1)).astype(int) + 128 * (bits == 8)
        data = b"".join(int(n).to_bytes(bits // 8, "little", signed=bits > 8) for n in whole)
    tag, frame = 3 if floating else 1, len(channels) * bits // 8
    form = struct.pack("<HIIHH", len(channels), RATE, RATE * frame, frame, bits)
    form = struct.pack("<H", 0xFFFE if extensible else tag) + form
    if extensible:
        form += struct.pack("<HHII", 22, bits, 3, tag) + bytes.fromhex("00001000800000aa00389b71")
    chunks = [(b"fmt ", form), (b"bext", b"recorder"), (b"data", data)]
    body = b"WAVE" + b"".join(name + struct.pack("<I", len(c)) + c for name, c in chunks)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def run(folder, content, name="tap-test", **case):
    (folder / "upload").write_bytes(content)
    files = {"named": folder / "upload"}.__getitem__
    return calculator(name).run({"file": "named", **case}, "case", files)


HAMMER = 900.0 * (np.arange(len(T)) == 1)
FILES = {
    "plain": (table("time_s,response", T, RING), {}),
    "German": (table("Zeit [ms];Beschleunigung [g]", T * 1e3, RING, between=";", mark=","), {}),
    "no header": (table("", T, RING), {}),
    "no time": (table("response", RING), {"sample_rate_hz": RATE}),
    "row numbers": (table("n,response", np.arange(len(T)), RING), {"sample_rate_khz": 2}),
    "named time": (table("a,b", T * 1e3, RING), {"columns": {"time_ms": "a"}}),
    "with the hammer": (table("t,Force [N],Acc [g]", T, HAMMER, RING), {}),
    "chosen channel": (table("t,a,b", T, 5 * RING[::-1], RING), {"channel": "B"}),
    **{f"{bits} bits": (wav([RING], bits), {}) for bits in (8, 16, 24, 32)},
    **{f"float {bits}": (wav([RING], bits, floating=True), {}) for bits in (32, 64)},
    "stereo, extensible": (wav([0 * T, RING], 24, extensible=True), {}),
    "beside a louder hum": (wav([0.5 * np.sin(2 * np.pi * 50 * T), RING], 16), {}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_record_is_read_however_it_was_saved(name, tmp_path):
    content, case = FILES[name]
    found = run(tmp_path, content, **case).values
    assert found["first_frequency_hz"] == pytest.approx(31, rel=1e-3)
    assert found["strongest_frequency_hz"] == pytest.approx(85, rel=1e-3)
    assert found["first_damping_ratio"] == pytest.approx(2 / (2 * np.pi * 31), rel=0.05)
    assert [mode["amplitude"] for mode in found["modes"]] == pytest.approx([0.1, 0.8], rel=0.1)


FAULTS = {
    "no time column; give sample_rate_hz": (table("response", RING), {}),
    "name their unit": (table("time,response", T * 1e3, RING), {}),
    "backwards at sample 4001": (table("t,response", [*T, *T], [*RING, *RING]), {}),
    "no column that vibrates": (table("time_s", T), {}),
    "there is no 3; there are: 'channel 1'": (wav([RING], 16), {"channel": 3}),
    "the file says 2000 Hz": (wav([RING], 16), {"sample_rate_hz": 100}),
    "damaged": (wav([RING], 16)[:30], {}),
    "beyond reason": (wav([RING * np.nan], 32, floating=True), {}),
    "named: the record does not decay": (wav([0.5 * np.sin(200 * T)], 16), {}),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_an_unusable_record_is_refused(cause, tmp_path):
    content, case = FAULTS[cause]
    with pytest.raises(InputError, match=cause):
        run(tmp_path, content, **case)


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        (RING.clip(-0.5, 0.5), "clipped"),
        (RING + 0.02 * np.sin(2 * np.pi * 50 * T), "mains hum at 50.0 Hz"),
        (RING + 0.02 * np.sin(2 * np.pi * 20 * T), "it is the first mode"),
        (RING + np.random.default_rng(1).normal(0, 0.1, len(T)), "noisy"),
    ],
)
def test_a_flaw_in_the_record_is_named(values, warning, tmp_path):
    assert warning in " ".join(run(tmp_path, table("time_s,response", T, values)).warnings)


def test_a_record_is_found_beside_its_case_and_needs_none(tmp_path):
    (tmp_path / "tap.WAV").write_bytes(wav([RING], 16))
    (tmp_path / "case.toml").write_text('file = "tap.WAV"')
    for name in ("tap.WAV", "case.toml"):
        result = CliRunner().invoke(app, ["calc", "tap-test", str(tmp_path / name), "--json"])
        assert json.loads(result.stdout)["first_frequency_hz"] == pytest.approx(31, rel=1e-3)


def test_a_bare_record_pastes_its_first_mode_and_not_its_strongest(tmp_path):
    pasted = tomllib.loads(run(tmp_path, wav([RING], 16)).configuration)
    assert pasted == {"natural_frequency_hz": pytest.approx(31, rel=1e-3)}


@pytest.mark.parametrize("name", ["tap-test", "durability"])
def test_a_case_reads_no_file_unless_its_caller_offers_them(name, tmp_path):
    (tmp_path / "private.csv").write_bytes(table("time_s,response", T, RING))
    with pytest.raises(InputError, match="did not come with the case"):
        calculator(name).run({"file": str(tmp_path / "private.csv")}, "case")


def long_sound():
    content = io.BytesIO()
    wavfile.write(content, 48_000, np.zeros((3_000_001, 2), np.uint8))
    return content.getvalue()


def swollen_workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet1.xml", bytes(25_000_001))
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bytes(10_000_001), "limit of 10 MB"),
        (lambda: b"1,2\n" * 500_001, "limit of 500,000 lines"),
        (long_sound, "limit of 6,000,000 samples"),
        (swollen_workbook, "limit of 25 MB unpacked"),
        (lambda: swollen_workbook()[:100], "damaged workbook"),
    ],
)
def test_a_file_that_would_take_too_long_is_refused_unread(make, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, make())


def test_durability_tests_from_a_table_in_tonnes(tmp_path):
    content = b"Specimen;Cycles;Roll weight [t]\nA;1;4,0\nB;16;2,0\nC;256;1,0\n"
    found = run(tmp_path, content, "durability").values
    assert (found["b0_kg"], found["b1"]) == pytest.approx((4000, -0.25))
    with pytest.raises(InputError, match="named: line 3: cycles"):
        run(tmp_path, content.replace(b"16", b"0"), "durability")
