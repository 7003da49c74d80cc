import json
import math
import os
import subprocess

import pytest

from restroll import replay as replaying
from restroll.csv_export import as_csv
from restroll.errors import InputError
from restroll.history.samples import FIELDS
from restroll.logs import LogOptions, open_log
from restroll.replay import Replay
from restroll_cli.replaying import run_replay
from tests.support.reference import START, TWO_ARMS, config, natural_frequency, reading
from tests.support.service import RESTROLL, clean_environment, restroll

CALM = reading(191.5, 14.5, 0.55, ts=START)
WILD = reading(188.5, 15.5, 5.7, ts=START + 1)


def write_log(folder, *lines):
    path = folder / "log.jsonl"
    path.write_text("".join(f"{x if isinstance(x, str) else json.dumps(x)}\n" for x in lines))
    return path


def test_the_pipe_answers_each_line_before_it_reads_the_next(config_file):
    command = [*RESTROLL, "replay", "--config", config_file, "--format", "jsonl", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=clean_environment(), **pipes) as replay:
        answers = []
        for sample in (CALM, WILD):
            names = {"press": "gravure-1", "unwinder": "a"}
            print(json.dumps(sample | names), file=replay.stdin, flush=True)
            answers.append(json.loads(replay.stdout.readline()))
    assert replay.returncode == 0
    assert answers[0]["ts"] == "2026-03-02T06:15:00.000Z"
    assert [a["natural_frequency_hz"] for a in answers] == pytest.approx([30.66, 31.09], abs=0.005)
    assert answers[0]["alarms"] == []
    assert {"near_resonance", "vibration_high"} <= set(answers[1]["alarms"])
    assert list(config_file.parent.iterdir()) == [config_file]


def test_the_summary_counts_alarms_and_a_bad_line_is_named(config_file, tmp_path):
    log = write_log(tmp_path, CALM, "", "{oops", WILD, WILD | {"ts": START + 60})
    result = restroll("replay", "--config", config_file, log)
    assert result.returncode == 0
    assert "gravure-1/a: 3 samples" in result.stdout
    for kind in ("near_resonance", "vibration_high", "telemetry_lost"):
        assert f"{kind} (1)" in result.stdout
    assert "line 3: not JSON" in result.stderr


def test_a_log_without_names_needs_the_option_when_there_is_a_choice(config_file, tmp_path):
    config_file.write_text(TWO_ARMS)
    arguments = ["replay", "--config", config_file, write_log(tmp_path, CALM)]
    unnamed = restroll(*arguments)
    assert unnamed.returncode == 1
    assert "--unwinder" in unnamed.stderr
    assert "gravure-1/b: 1 sample" in restroll(*arguments, "--unwinder", "gravure-1/b").stdout


@pytest.fixture
def replayed(config_file, capsys):
    def replayed(path, jsonl=True):
        run_replay(config_file, str(path), LogOptions(), jsonl, None, 0.1)
        out, err = capsys.readouterr()
        return [json.loads(line) for line in out.splitlines()] if jsonl else out, err

    return replayed


def rolls(*names):
    """Each runs from 300 mm for 80 s at 10 m/s, with paper of 40 µm."""
    for number, name in enumerate(names):
        for second in range(80):
            diameter = math.sqrt(300**2 - 4 * 0.04 * 10_000 * second / math.pi)
            yield reading(diameter, 10, ts=START + 80 * number + second, roll_id=name)


def test_a_program_on_the_pipe_gets_an_answer_to_a_refused_line(config_file):
    command = [*RESTROLL, "replay", "--config", config_file, "--format", "jsonl", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=clean_environment(), **pipes) as replay:
        answers = []
        for line in ("{oops", json.dumps(CALM | {"press": "other"}), json.dumps(CALM)):
            print(line, file=replay.stdin, flush=True)
            answers.append(json.loads(replay.stdout.readline()))
    assert [answer.get("line") for answer in answers] == [1, 2, None]
    assert "not JSON" in answers[0]["error"]
    assert "no unwinder 'other/" in answers[1]["error"]
    assert answers[2]["status"] == "running"


def test_the_options_reach_the_reader(config_file, tmp_path):
    log = tmp_path / "log.csv"
    log.write_bytes("Когда;D1;RPM\n02/03/2026 08:15;200;1.446\n".encode("cp1251"))
    options = "--decimal comma --date-order dmy --timezone Europe/Helsinki --encoding cp1251"
    columns = ["--column", "ts=Когда", "--column", "diameter_mm=D1"]
    result = restroll(
        "replay", "-c", config_file, "--format", "jsonl", log, *options.split(), *columns
    )
    answer = json.loads(result.stdout)
    assert (answer["ts"], answer["rpm"]) == ("2026-03-02T06:15:00.000Z", 1446)


def test_the_export_replays_and_its_computed_speed_is_no_reading(replayed, tmp_path):
    first, _ = replayed(write_log(tmp_path, *rolls("=1+1", "-7")))
    rows = [dict.fromkeys(FIELDS) | row | {"web_speed_m_s": 3.0} for row in first]
    export = tmp_path / "export.csv"
    export.write_text("".join(as_csv(FIELDS, [rows])), newline="")
    assert ",'=1+1," in export.read_text()
    assert replayed(export) == (first, "")
    assert {row["roll_id"] for row in first} == {"=1+1", "-7"}


def test_the_summary_lists_each_roll_once_and_stays_bounded(replayed, tmp_path, monkeypatch):
    log = write_log(tmp_path, *rolls("R-1", "R-2", "R-3"))
    summary, _ = replayed(log, jsonl=False)
    assert [summary.count(name) for name in ("R-1", "R-2", "R-3")] == [1, 1, 1]
    assert "2026-03-02 06:17:4" in summary
    monkeypatch.setattr(replaying, "MAX_ROLLS", 2)
    summary, _ = replayed(log, jsonl=False)
    assert "3, the last 2" in summary
    assert "R-1" not in summary


def test_an_unknown_paper_is_named_and_the_width_still_counts(replayed, tmp_path):
    answers, err = replayed(write_log(tmp_path, CALM | {"paper": "LWC", "roll_width_mm": 3000}))
    expected = natural_frequency(191.5, width_mm=3000)
    assert answers[0]["natural_frequency_hz"] == pytest.approx(expected, abs=0.01)
    assert "'LWC'" in err


def test_a_terminal_gets_a_progress_bar(config_file, tmp_path):
    pty = pytest.importorskip("pty")
    log = write_log(tmp_path, *(CALM | {"ts": START + n} for n in range(3000)))
    screen, terminal = pty.openpty()
    command = [*RESTROLL, "replay", "--config", config_file, log]
    environment = clean_environment(TERM="xterm")
    result = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=terminal)
    shown = os.read(screen, 65536)
    os.close(screen)
    os.close(terminal)
    assert b"%" in shown
    assert b"3000 samples" in result.stdout


def test_the_lines_say_what_the_monitor_publishes(replayed, tmp_path):
    samples = [*rolls("R-1", "R-2"), WILD | {"ts": START + 200.000125}, CALM | {"rpm": None}]
    log = write_log(tmp_path, *(s | {"ts": s["ts"] + n / 8} for n, s in enumerate(samples)))
    with open_log(log, LogOptions(), print) as opened:
        published = [
            json.dumps(each.assessment.document()) for each in Replay(config()).run(opened)
        ]
    assert replayed(log)[0] == list(map(json.loads, published))


def test_a_file_without_samples_is_an_error(replayed, tmp_path):
    with pytest.raises(InputError, match="has no samples"):
        replayed(write_log(tmp_path))


def test_times_too_coarse_for_the_timeout_are_explained(replayed, tmp_path):
    _, err = replayed(write_log(tmp_path, *(CALM | {"ts": START + 60 * n} for n in range(4))))
    assert "telemetry_timeout_s" in err
    assert replayed(write_log(tmp_path, *rolls("R-1")))[1] == ""


def test_the_report_shows_the_log_and_replaces_no_other_file(config_file, tmp_path):
    log, page = write_log(tmp_path, *rolls("<b>7"), WILD | {"ts": START + 80}), tmp_path / "r.html"
    assert restroll("replay", "-c", config_file, log, "--report", page).returncode == 0
    assert all(text in page.read_text() for text in ("log.jsonl", "&lt;b&gt;7", "5.70"))
    assert set(tmp_path.iterdir()) == {config_file, log, page}
    before = log.read_bytes()
    for path in (log, tmp_path / "missing" / "r.html"):
        with pytest.raises(InputError, match="--report"):
            run_replay(config_file, str(log), LogOptions(), False, None, 0.1, report=path)
    assert log.read_bytes() == before
