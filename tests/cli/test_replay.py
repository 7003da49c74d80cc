import json
import subprocess

import pytest

from tests.support.reference import START, TWO_ARMS, reading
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
    assert [a["alarms"] for a in answers] == [[], ["near_resonance", "vibration_high"]]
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
